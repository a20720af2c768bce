//! The text of a C expression, with what an operator around it must know.

/// How deeply an expression nests before a part of it gets a variable. C promises 63 levels of parentheses.
pub(super) const DEEPEST: usize = 24;

/// A C expression without effects. If its type is an array or a record, it is an lvalue.
#[derive(Clone, Debug)]
pub(super) struct Fragment {
    pub text: String,
    pub form: Form,
    pub depth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    /// It needs no parentheses, and a compiler that looks for comparisons that are always true finds nothing in it.
    Opaque,
    /// The same, and a float that no compiler can fuse with the operator that takes it.
    Rounded,
    /// It needs no parentheses.
    Tight,
    Loose,
}

impl Fragment {
    pub fn opaque(text: String, depth: usize) -> Fragment {
        Fragment { text, form: Form::Opaque, depth }
    }

    pub fn enclosed(&self) -> String {
        if self.form == Form::Loose { format!("({})", self.text) } else { self.text.clone() }
    }

    pub fn depth(&self) -> usize {
        self.depth
    }
}
