//! The files of a trace: its steps, its figure, and the page that steps through it.

use super::write_page;
use crate::folder::files::write_csv;
use crate::render::figure::comparisons;
use crate::{Frame, Result, Trace};
use serde_json::json;
use std::path::Path;

const FIGURE: &str = "comparisons";

/// Writes `trace.csv`, the figure and `index.html` into `folder`.
pub fn render_trace(frame: Frame, trace: &Trace, folder: &Path) -> Result<()> {
    let mut rows = Vec::new();
    for join in &trace.joins {
        for (nth, step) in join.steps.iter().enumerate() {
            let [ancestor, descendant] = step.rows;
            rows.push((&join.algorithm, nth, step.action, ancestor, descendant, &step.sentence));
        }
    }
    write_csv(
        &folder.join("trace.csv"),
        "algorithm,step,action,ancestor,descendant,sentence",
        &rows,
    )?;

    let drawing = comparisons::draw(trace);
    drawing.export(
        folder,
        &folder.file_name().unwrap_or_default().to_string_lossy(),
        FIGURE,
        frame,
    )?;
    let context = json!({
        "trace": trace,
        // The script reads this from an attribute, where the template escapes it like any text.
        "trace_as_json": json!(trace).to_string(),
        "figure": drawing.view(folder, FIGURE)?,
    });
    write_page(folder, "trace.html", context)
}
