//! Turns a treebank's Penn brackets into XML: `(NP-SBJ (PRP He))` becomes `<NP><PRP>He</PRP></NP>`.

use super::catalogue::Treebank;

/// GUM's names of the labels that are no XML names.
const PUNCTUATION: [(&str, &str); 7] = [
    (",", "_COMMA_"),
    (".", "_PERIOD_"),
    (":", "_COLON_"),
    ("``", "_BACKQUOTES_"),
    ("''", "_QUOTES_"),
    ("-LRB-", "_LRB_"),
    ("-RRB-", "_RRB_"),
];

impl Treebank {
    pub(super) fn extension(self) -> &'static str {
        if self == Treebank::Gum { ".ptb" } else { ".tree" }
    }

    /// A label's category, without the function that may follow it. A tree's root may have no label.
    fn element_name(self, label: Option<&str>) -> String {
        let is_gum = self == Treebank::Gum;
        let Some(label) = label else { return if is_gum { "ROOT" } else { "TREE" }.into() };
        if let Some((_, name)) = PUNCTUATION.iter().find(|(sign, _)| is_gum && *sign == label) {
            return (*name).into();
        }
        if !is_gum && !label.contains(char::is_alphabetic) {
            return "PUNCT".into();
        }
        let category = label.split(['-', '=']).find(|part| !part.is_empty()).unwrap_or("_");
        let category = category.replace('$', if is_gum { "_DOLLAR_" } else { "S" });
        let name = category.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        if name.starts_with(|first: char| first.is_ascii_digit()) {
            format!("_{name}")
        } else {
            name
        }
    }
}

/// One `FILE` that holds every tree of `text`, each on a line.
pub fn to_xml(text: &str, treebank: Treebank) -> Result<String, String> {
    // The checksums are of these very bytes.
    let mut xml = String::from(if treebank == Treebank::Gum { "<FILE>" } else { "<FILE>\n" });
    let mut open: Vec<String> = Vec::new();
    for (line, number) in text.trim_start_matches('\u{feff}').lines().zip(1..) {
        let fault = |cause: &str| format!("line {number}: {cause}");
        // One of CRAFT's articles has a hair space, which parts no words.
        let spaced = line.replace('\u{200A}', "").replace('(', " ( ").replace(')', " ) ");
        let mut tokens = spaced.split_whitespace().peekable();
        while let Some(token) = tokens.next() {
            match token {
                "(" => {
                    let label = tokens.next_if(|next| !["(", ")"].contains(next));
                    let name = treebank.element_name(label);
                    xml += &format!("<{name}>");
                    open.push(name);
                }
                ")" => {
                    let name = open.pop().ok_or_else(|| fault("a `)` closes nothing"))?;
                    xml += &format!("</{name}>{}", if open.is_empty() { "\n" } else { "" });
                }
                _ if open.is_empty() => return Err(fault("text stands outside the trees")),
                word => {
                    xml += if xml.ends_with('>') { "" } else { " " };
                    xml += &word.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
                }
            }
        }
    }
    match open.last() {
        Some(name) => Err(format!("it ends inside a `{name}`")),
        None => Ok(xml + "</FILE>\n"),
    }
}

#[cfg(test)]
mod tests {
    use super::Treebank;

    fn to_xml(text: &str) -> Result<String, String> {
        super::to_xml(text, Treebank::Gum)
    }

    #[test]
    fn craft_has_names_of_its_own() {
        let tree = "( (NP-SBJ-1 (PRP$ Our) (-LRB- [) (-NONE- *) (, ,)) )";
        let inner = "<PRPS>Our</PRPS><LRB>[</LRB><NONE>*</NONE><PUNCT>,</PUNCT>";
        let expected = format!("<FILE>\n<TREE><NP>{inner}</NP></TREE>\n</FILE>\n");
        assert_eq!(super::to_xml(tree, Treebank::Craft).unwrap(), expected);
    }

    /// Two trees of CRAFT's article 11319941, and a shortened one of GUM's academic_census. The catalogue has their credits.
    const SAMPLES: [(Treebank, &str, &str); 2] = [
        (
            Treebank::Craft,
            "( (HEADING (NP (JJ Supplementary) (NN Material))) )\n( (CAPTION (NP (NN StrAnatData.xls))) )\n",
            "<FILE>\n<TREE><HEADING><NP><JJ>Supplementary</JJ><NN>Material</NN></NP></HEADING></TREE>\n\
          <TREE><CAPTION><NP><NN>StrAnatData.xls</NN></NP></CAPTION></TREE>\n</FILE>\n",
        ),
        (
            Treebank::Gum,
            "(ROOT\n  (S\n    (NP-SBJ (JJ Past) (NNS studies))\n    (. .)))\n\n",
            "<FILE><ROOT><S><NP><JJ>Past</JJ><NNS>studies</NNS></NP><_PERIOD_>.</_PERIOD_></S></ROOT>\n</FILE>\n",
        ),
    ];

    #[test]
    fn each_treebank_is_converted_from_its_real_form() {
        for (treebank, brackets, xml) in SAMPLES {
            for saved in [
                brackets.into(),
                brackets.replace('\n', "\r\n"),
                brackets.replace("ta", "t\u{200A}a").replace("st", "s\u{200A}t"),
            ] {
                assert_eq!(super::to_xml(&saved, treebank).unwrap(), xml);
            }
        }
    }

    #[test]
    fn labels_become_names_and_words_stay_text() {
        let trees = "(ROOT\n  (NP-SBJ=2 (PRP$ his) (NN R&D) (, ,)))\n\n( (-LRB- -LRB-) (SYM <))";
        assert_eq!(
            to_xml(trees).unwrap(),
            "<FILE><ROOT><NP><PRP_DOLLAR_>his</PRP_DOLLAR_><NN>R&amp;D</NN><_COMMA_>,</_COMMA_></NP></ROOT>\n\
             <ROOT><_LRB_>-LRB-</_LRB_><SYM>&lt;</SYM></ROOT>\n</FILE>\n"
        );
    }

    /// The brackets that `xml` was made from, but for the function tags.
    fn to_brackets(xml: &str) -> String {
        let mut brackets = String::new();
        for part in xml.split('<').filter(|part| !part.is_empty() && !part.contains("FILE>")) {
            let (tag, text) = part.split_once('>').unwrap();
            let text = text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&");
            brackets +=
                &if tag.starts_with('/') { format!("){text}") } else { format!("({tag} {text}") };
        }
        brackets
    }

    #[test]
    #[ignore = "needs JOINLAB_TEST_DATA"]
    fn the_xml_has_the_checksums_of_the_catalogue() {
        use sha2::Digest;
        let data = std::path::PathBuf::from(std::env::var_os("JOINLAB_TEST_DATA").unwrap());
        let craft = tempfile::tempdir().unwrap();
        let mut tar = std::process::Command::new("tar");
        tar.args(["--transform=s,.*/,,", "-xzf"]).arg(data.join("craft/craft.tar.gz"));
        assert!(tar.current_dir(craft.path()).status().unwrap().success());
        for collection in crate::fetch::collections() {
            let Some(treebank) = collection.brackets else { continue };
            let folder =
                if treebank == Treebank::Gum { data.join("treebank") } else { craft.path().into() };
            for file in &collection.files {
                let xml = std::fs::read_to_string(folder.join(&file.name)).unwrap();
                let made = super::to_xml(&to_brackets(&xml), treebank).unwrap();
                let sum: String =
                    sha2::Sha256::digest(made).iter().map(|byte| format!("{byte:02x}")).collect();
                assert_eq!(Some(sum), file.sha256, "{}", file.name);
            }
        }
    }

    #[test]
    fn what_is_no_tree_is_refused() {
        assert_eq!(to_xml("(A b)\n)").unwrap_err(), "line 2: a `)` closes nothing");
        assert_eq!(to_xml("(A (B c)").unwrap_err(), "it ends inside a `A`");
        assert!(to_xml("<html>Not found</html>").is_err());
    }
}
