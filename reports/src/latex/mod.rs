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

/// LaTeX numbers a float itself, so a title such as "Figure 10: …" must say whose number that is.
fn caption(title: &str) -> String {
    let number = ["Figure ", "Table ", "Tables "].iter().find_map(|kind| title.strip_prefix(kind));
    let is_numbered = number.is_some_and(|rest| rest.starts_with(|digit: char| digit.is_numeric()));
    let lead = if is_numbered { "After the original's " } else { "" };
    breakable(&format!("{lead}{}", title.trim_end()))
}

/// A float with the figure `owner/name.pdf`, for a document whose `\graphicspath` has the run's folder.
pub(crate) fn figure(owner: &str, name: &str, title: &str) -> String {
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
        caption(title),
        label("fig", owner, name)
    )
}
