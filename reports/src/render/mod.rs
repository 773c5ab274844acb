//! All that is drawn: figures, pages, and tables as LaTeX and Markdown.

pub(crate) mod diagnosis;
pub mod figure;
mod latex;
mod markdown;
pub mod page;
pub mod profile;
pub mod trace;
