//! Tables and figures as LaTeX floats. A table needs only `booktabs`, and a figure `graphicx`.

mod table;
mod text;

pub(crate) use table::table;

use text::breakable;

/// `kind:owner:name`, in characters that are safe in a `\label`.
fn label(kind: &str, owner: &str, name: &str) -> String {
    let safe = |letter: char| match letter {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '-' | '_' | '.' => letter.to_string(),
        _ => format!("+{:x}", u32::from(letter)),
    };
    let parts = [kind, owner, name].into_iter().filter(|part| !part.is_empty());
    parts.map(|part| part.chars().map(safe).collect::<String>()).collect::<Vec<_>>().join(":")
}

/// A float with the figure `owner/name.pdf`, for a document whose `\graphicspath` has the run's folder.
pub(crate) fn figure(owner: &str, name: &str, caption: &str) -> String {
    let file = if owner.is_empty() { format!("{name}.pdf") } else { format!("{owner}/{name}.pdf") };
    let is_safe = |letter: char| letter.is_alphanumeric() || "/-_. +,()".contains(letter);
    let picture = if file.chars().all(is_safe) && !file.contains("  ") {
        format!(
            "\\includegraphics[width=\\linewidth,height=0.78\\textheight,keepaspectratio]{{{file}}}"
        )
    } else {
        format!("\\raggedright LaTeX cannot name the file {}. Rename it.\\par", breakable(&file))
    };
    format!(
        "\\begin{{figure}}\n\\centering\n{picture}\n\\caption{{{}}}\n\\label{{{}}}\n\\end{{figure}}\n",
        breakable(caption.trim_end()),
        label("fig", owner, name)
    )
}
