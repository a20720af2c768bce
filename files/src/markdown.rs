//! Other people's text in Markdown, where it must stay text.

/// More backquotes than any run in `text` has, and `least` or more.
fn fence(text: &str, least: usize) -> String {
    "`".repeat(text.split(|c| c != '`').map(|run| run.len() + 1).fold(least, usize::max))
}

/// `text` as a block of code.
pub fn block(text: &str) -> String {
    let fence = fence(text, 3);
    format!("{fence}text\n{}\n{fence}\n", text.strip_suffix('\n').unwrap_or(text))
}

/// `text` as code within a line.
pub fn code(text: &str) -> String {
    let (text, fence) = (crate::on_one_line(text), fence(text, 1));
    let space = if text.is_empty() || text.contains('`') { " " } else { "" };
    format!("{fence}{space}{text}{space}{fence}")
}
