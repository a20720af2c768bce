//! Which property of which instance.

use sheen_frontend::Sources;
use sheen_language::lustre::{Node, Property, PropertyKind};
use sheen_language::{Name, Span, put};

/// A call on the way from the main node to an instance.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Hop {
    callee: Name,
    span: Span,
    /// Spans all compare equal, and these do not.
    extent: (u32, u32),
    /// How many earlier calls of the same instance are written there, as those of a loop are.
    copy: usize,
}

pub(crate) fn extent(span: Span) -> (u32, u32) {
    (span.start, span.end)
}

/// An instance, by the calls that lead to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Path {
    root: Name,
    hops: Vec<Hop>,
}

impl Path {
    pub fn root(node: &Node) -> Path {
        Path { root: node.name.clone(), hops: Vec::new() }
    }

    pub fn is_root(&self) -> bool {
        self.hops.is_empty()
    }

    /// The instance of `callee` that this one makes at `span`, after `copy` others there.
    pub fn call(&self, callee: &Node, span: Span, copy: usize) -> Path {
        let mut path = self.clone();
        path.hops.push(Hop { callee: callee.name.clone(), span, extent: extent(span), copy });
        path
    }
}

/// A property of one instance.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// Who answers for it.
    pub kind: PropertyKind,
    /// The name that it was given.
    pub name: Option<Name>,
    /// Where it is written.
    pub span: Span,
    path: Path,
    position: usize,
}

/// What a property of this kind is called.
pub(crate) fn noun(kind: PropertyKind) -> &'static str {
    match kind {
        PropertyKind::Assert => "assertion",
        PropertyKind::Assume => "assumption",
        PropertyKind::Guarantee => "guarantee",
        PropertyKind::Reachable => "reachability check",
        _ => "property",
    }
}

/// The name of a property, or else the start of its text.
pub(crate) fn title(name: Option<&Name>, span: Span, sources: &Sources) -> String {
    const LONGEST: usize = 60;
    let text = name.map_or(sources.text(span), Name::as_str).split_whitespace().collect::<Vec<_>>().join(" ");
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

impl Place {
    pub(crate) fn new(path: &Path, position: usize, property: &Property) -> Place {
        Place {
            kind: property.kind,
            name: property.name.clone(),
            span: property.expr.span,
            path: path.clone(),
            position,
        }
    }

    /// The place of a claim about a whole node, which nobody wrote.
    pub(crate) fn of(node: &Node) -> Place {
        Place {
            kind: PropertyKind::Check,
            name: Some(node.name.clone()),
            span: node.span,
            path: Path::root(node),
            position: 0,
        }
    }

    /// Whether a run fails where its claim is false.
    pub(crate) fn is_owed(&self) -> bool {
        self.kind != PropertyKind::Reachable
    }

    /// Whether it is taken on trust: an assertion, or an assumption of the main node.
    pub fn is_trusted(&self) -> bool {
        self.kind == PropertyKind::Assert || (self.kind == PropertyKind::Assume && self.path.is_root())
    }

    /// Its kind and its name, or else its text: ``assumption `x > 0` ``.
    pub fn describe(&self, sources: &Sources) -> String {
        format!("{} `{}`", noun(self.kind), title(self.name.as_ref(), self.span, sources))
    }

    /// Its instance, with the line and the column of each call: `main > counter@7:12`.
    pub fn instance(&self, sources: &Sources) -> String {
        let mut text = self.path.root.to_string();
        for Hop { callee, span, copy, .. } in &self.path.hops {
            let at = sources.locate(*span);
            put!(text, " > {callee}@{}:{}", at.line, at.column);
            if *copy > 0 {
                put!(text, "#{copy}");
            }
        }
        text
    }

    /// The call that made its instance, unless that is the main node.
    pub(crate) fn call(&self) -> Option<Span> {
        self.path.hops.last().map(|hop| hop.span)
    }
}
