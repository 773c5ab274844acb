//! Any text as LaTeX that prints it, and how wide that is.

use unicode_normalization::UnicodeNormalization;

/// The width of an em of `\footnotesize` in a document of 10 pt.
const EM: f64 = 8.5;

/// In running text, a longer word may be broken anywhere.
const LONGEST_WORD: f64 = 90.0;

/// The letter of LaTeX's command for each combining mark, in its default fonts.
const ACCENTS: [(char, char); 14] = [
    ('\u{300}', '`'),
    ('\u{301}', '\''),
    ('\u{302}', '^'),
    ('\u{303}', '~'),
    ('\u{304}', '='),
    ('\u{306}', 'u'),
    ('\u{307}', '.'),
    ('\u{308}', '"'),
    ('\u{30A}', 'r'),
    ('\u{30B}', 'H'),
    ('\u{30C}', 'v'),
    ('\u{323}', 'd'),
    ('\u{327}', 'c'),
    ('\u{331}', 'b'),
];

/// The LaTeX of a Latin letter beyond ASCII, if pdflatex can set it.
fn latin(letter: char) -> Option<String> {
    // The default fonts lack these, and every LaTeX has the T1 fonts too.
    let in_t1 = |latex: &str| format!("{{\\fontencoding{{T1}}\\selectfont{latex}}}");
    let mut parts = letter.nfd();
    let mut latex = match parts.next()? {
        'ł' => "{\\l}".into(),
        'Ł' => "{\\L}".into(),
        'ı' => "{\\i}".into(),
        'œ' => "{\\oe}".into(),
        'Œ' => "{\\OE}".into(),
        'đ' => in_t1("\\dj"),
        'Đ' | 'Ð' => in_t1("\\DH"),
        'ð' => in_t1("\\dh"),
        'þ' => in_t1("\\th"),
        'Þ' => in_t1("\\TH"),
        base if base.is_ascii_alphabetic() => base.to_string(),
        _ => return None,
    };
    for mark in parts {
        latex = match mark {
            '\u{326}' => format!("\\textcommabelow{{{latex}}}"),
            '\u{328}' => in_t1(&format!("\\k{{{latex}}}")),
            _ => {
                let (_, command) = ACCENTS.iter().find(|(own, _)| *own == mark)?;
                // An accent above takes the place of the dot.
                let loses_dot = ["i", "j"].contains(&&latex[..]) && !"dcb".contains(*command);
                format!("\\{command}{{{}{latex}}}", if loses_dot { "\\" } else { "" })
            }
        };
    }
    Some(latex)
}

/// The LaTeX of one character, and a width in ems that it does not pass in Computer Modern.
fn set(letter: char) -> (String, f64) {
    let plain = |width: f64| (letter.to_string(), width);
    let command = |name: &str, width: f64| (name.to_string(), width);
    match letter {
        '%' | '#' | '&' => (format!("\\{letter}"), 0.84),
        '$' | '_' | '{' | '}' => (format!("\\{letter}"), 0.53),
        '\\' => command("\\textbackslash{}", 0.53),
        '~' => command("\\textasciitilde{}", 0.53),
        '^' => command("\\textasciicircum{}", 0.53),
        '"' => command("\\texttt{\\char34}", 0.53),
        // After the end of a row, these would be taken for its options.
        '[' | '*' => (format!("{{{letter}}}"), 0.5),
        '`' => command("{`}", 0.28),
        '<' | '>' | '|' => (format!("${letter}$"), 0.8),
        '≥' => command("$\\ge$", 0.8),
        '≤' => command("$\\le$", 0.8),
        '×' => command("$\\times$", 0.8),
        '÷' => command("$\\div$", 0.8),
        'µ' | 'μ' => command("$\\mu$", 0.62),
        '·' => command("$\\cdot$", 0.3),
        '†' => command("$\\dagger$", 0.47),
        '–' => command("--", 0.5),
        '—' => command("---", 1.0),
        '…' => command("\\dots{}", 1.4),
        '‘' | '’' | '“' | '”' => plain(0.5),
        _ if letter.is_whitespace() || letter.is_control() => command(" ", 0.34),
        ',' | '.' | ':' | ';' | '!' | '\'' | ']' | 'i' | 'l' => plain(0.28),
        '-' | 'f' | 'j' => plain(0.34),
        '(' | ')' | 'r' | 's' | 't' | 'I' => plain(0.4),
        'c' | 'e' | 'z' => plain(0.45),
        '0'..='9' | '/' | 'a' | 'g' | 'o' => plain(0.5),
        'm' | 'w' => plain(0.84),
        'M' | 'W' => plain(1.03),
        'a'..='z' => plain(0.56),
        _ if letter.is_ascii() => plain(0.79),
        // pdflatex has these in its default fonts.
        'À'..='ÿ' if !"ÐÞðþ".contains(letter) => plain(0.91),
        _ => match latin(letter) {
            Some(latex) => (latex, if letter.is_lowercase() { 0.8 } else { 1.03 }),
            // It stops at any other. XeLaTeX and LuaLaTeX, which have `\Umathchar`, do not.
            None => {
                let code = u32::from(letter);
                (format!("{{\\ifdefined\\Umathchar {letter}\\else(U+{code:04X})\\fi}}"), 6.2)
            }
        },
    }
}

/// The width of `text` in points, or a little more.
pub(super) fn width(text: &str) -> f64 {
    text.nfc().map(|letter| set(letter).1 * EM).sum()
}

pub(super) fn escaped(text: &str) -> String {
    let mut latex = String::new();
    let mut before = ' ';
    for letter in text.nfc() {
        // `--scale` must not get a dash.
        if letter == '-' && before == '-' {
            latex += "{}";
        }
        latex += &set(letter).0;
        before = letter;
    }
    latex
}

/// The pieces of `text` between which a line may break, none wider than `room` if a letter is not.
fn pieces(text: &str, room: f64) -> Vec<&str> {
    let mut pieces = Vec::new();
    for word in text.split_inclusive(' ') {
        if width(word.trim_end()) <= room {
            pieces.push(word);
            continue;
        }
        for part in word.split_inclusive(['-', '/', ':', ',']) {
            if width(part.trim_end()) <= room {
                pieces.push(part);
            } else {
                pieces.extend(part.split_inclusive(|_: char| true));
            }
        }
    }
    pieces
}

/// `text` as lines of at most `room` points.
pub(super) fn wrap(text: &str, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for piece in pieces(text, room) {
        match lines.last_mut() {
            Some(line) if width(line) + width(piece.trim_end()) <= room => *line += piece,
            _ => lines.push(piece.into()),
        }
    }
    lines.iter().map(|line| line.trim_end().into()).collect()
}

/// `text` for a paragraph, in which LaTeX may also break its long words.
pub(super) fn breakable(text: &str) -> String {
    let set = |piece: &str| {
        escaped(piece) + if piece.ends_with(' ') { "" } else { "\\hspace{0pt plus 1pt}" }
    };
    let latex: String = pieces(text, LONGEST_WORD).into_iter().map(set).collect();
    latex.trim_end_matches("\\hspace{0pt plus 1pt}").into()
}
