//! Tables as Markdown.

use crate::formula::table::Grid;

impl Grid {
    pub fn markdown(&self) -> String {
        let escape = |letter: char| match letter {
            '|' | '*' | '_' | '<' | '>' | '[' | ']' | '`' | '\\' | '&' => format!("\\{letter}"),
            '\n' => " ".into(),
            _ => letter.into(),
        };
        let escaped = |text: &String| text.chars().map(escape).collect::<String>();
        let line = |cells: &Vec<String>| {
            format!("| {} |\n", cells.iter().map(escaped).collect::<Vec<_>>().join(" | "))
        };
        let number_columns = self.header.len() - self.text_columns;
        let rule = "---|".repeat(self.text_columns) + &"--:|".repeat(number_columns);
        let rows: String = self.rows.iter().map(line).collect();
        format!("{}\n\n{}|{rule}\n{rows}", escaped(&self.caption()), line(&self.header))
    }
}
