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

/// The PDF `owner/name.pdf`, at most so `wide` and so `high`.
fn picture(owner: &str, name: &str, [wide, high]: [&str; 2]) -> String {
    let file = if owner.is_empty() { format!("{name}.pdf") } else { format!("{owner}/{name}.pdf") };
    let is_safe = |letter: char| letter.is_alphanumeric() || "/-_. +,()".contains(letter);
    if file.chars().all(is_safe) && !file.contains("  ") {
        format!("\\includegraphics[width={wide},height={high},keepaspectratio]{{{file}}}")
    } else {
        format!("\\raggedright LaTeX cannot name the file {}. Rename it.\\par", breakable(&file))
    }
}

fn float(environment: &str, body: &str, title: &str, label: &str) -> String {
    format!(
        "\\begin{{{environment}}}\n\\centering\n{body}\n\\caption{{{}}}\n\\label{{{label}}}\n\\end{{{environment}}}\n",
        caption(title)
    )
}

/// A float with the figure `owner/name.pdf`, for a document whose `\graphicspath` has the run's folder.
pub(crate) fn figure(owner: &str, name: &str, title: &str) -> String {
    let body = picture(owner, name, ["\\linewidth", "0.78\\textheight"]);
    float("figure", &body, title, &label("fig", owner, name))
}

/// One run's picture in a figure of several.
pub(crate) struct Panel {
    /// That of its PDF.
    pub name: String,
    pub run: String,
    pub footnote: String,
}

/// Floats across both columns, each with two of the `panels` side by side.
pub(crate) fn side_by_side(owner: &str, name: &str, title: &str, panels: &[Panel]) -> String {
    let mut floats = String::new();
    for (pair, nth) in panels.chunks(2).zip(1..) {
        let set =
            |panel: &Panel| picture(owner, &panel.name, ["0.49\\linewidth", "0.7\\textheight"]);
        let body = pair.iter().map(set).collect::<Vec<_>>().join("\\hfill\n");
        let title = match pair {
            [left, right] if left.footnote == right.footnote => {
                format!("{title}. Left: {}. Right: {}. {}", left.run, right.run, left.footnote)
            }
            [left, right] => format!(
                "{title}. Left: {}. {} Right: {}. {}",
                left.run, left.footnote, right.run, right.footnote
            ),
            _ => format!("{title}. Run: {}. {}", pair[0].run, pair[0].footnote),
        };
        let number = if nth == 1 { String::new() } else { format!(":{nth}") };
        floats += &float("figure*", &body, &title, &(label("fig", owner, name) + &number));
    }
    floats
}
