//! A file in one of the later languages of the pipeline, which have the tokens and the directives of Lustre.

use std::path::Path;

use sheen_files::decode;
use sheen_language::lustre::Notation;
use sheen_language::precedence::Binding;
use sheen_language::{Dialect, Numbers, Span, limits};

use crate::load::with_directives;
use crate::syntax::lexer::{is_dump, tokenize};
use crate::{Diagnostic, Options, Rejected, Sources, Token};

/// The text of such a file.
pub struct Listing {
    /// What its spans refer to.
    pub sources: Sources,
    /// The dialect and the numbers that the options or its comments state; or else those of Vélus.
    pub notation: Notation<'static>,
}

impl Listing {
    /// The text in `bytes`. `path` names it in messages.
    pub fn new(path: &Path, bytes: &[u8], options: &Options) -> Result<Listing, Rejected> {
        let (mut sources, is_too_long) = (Sources::default(), bytes.len() > limits::SOURCE_BYTES);
        sources.add(path, if is_too_long { String::new() } else { decode(bytes) }, false);
        let stated = match is_too_long {
            true => Err(too_long(Span::default())),
            false => with_directives(options, &sources),
        };
        let Options { dialect, numbers, expected, .. } = stated.map_err(|error| Rejected::new(error, &sources))?;
        let dialect = dialect.or(expected).unwrap_or(Dialect::Velus);
        let numbers = if dialect.traits().models { numbers.unwrap_or_default() } else { Numbers::Machine };
        Ok(Listing { sources, notation: Notation::new(dialect, numbers) })
    }

    /// All of it.
    pub fn text(&self) -> &str {
        &self.sources.files[0].text
    }

    /// Its tokens, of which the last is empty; and how its operators bind.
    pub fn tokens(&self) -> Result<(Vec<Token<'_>>, Binding), Box<Diagnostic>> {
        let (tokens, _) = tokenize(self.text(), 0, true)?;
        let binding = if is_dump(&tokens) { Binding::Dumped } else { Binding::Read(self.notation.dialect) };
        Ok((tokens, binding))
    }
}

/// The error for a file that begins at `span`, and is past the limit.
pub(crate) fn too_long(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("the program is longer than {} MiB", limits::SOURCE_BYTES >> 20))
}
