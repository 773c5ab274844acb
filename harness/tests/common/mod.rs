//! Runs the built program in a folder of its own.
#![allow(dead_code, reason = "each test file uses a part")]

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

pub type Row = BTreeMap<String, String>;

pub struct Lab {
    folder: tempfile::TempDir,
    variables: BTreeMap<&'static str, OsString>,
}

pub fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// A column of the rows that have all of `wanted`, given as `column=value column=value`.
pub fn column<'a>(rows: &'a [Row], wanted: &str, column: &str) -> Vec<&'a str> {
    let fits = |row: &&Row| {
        wanted
            .split_whitespace()
            .filter_map(|pair| pair.split_once('='))
            .all(|(key, value)| row[key] == value)
    };
    rows.iter().filter(fits).map(|row| &row[column][..]).collect()
}

impl Lab {
    pub fn new() -> Lab {
        let lab = Lab { folder: tempfile::tempdir().unwrap(), variables: BTreeMap::new() };
        lab.write("a.xml", "<r><a id='x y'>Cold <b>king</b> =1+1</a><a><a><b>King</b></a></a></r>");
        lab
    }

    /// Sets a variable of the environment for all later commands.
    pub fn set(&mut self, name: &'static str, value: impl Into<OsString>) {
        self.variables.insert(name, value.into());
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Arguments are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_joinlab"));
        for proxy in ["ALL_PROXY", "HTTPS_PROXY", "HTTP_PROXY", "NO_PROXY"] {
            command.env_remove(proxy).env_remove(proxy.to_lowercase());
        }
        command
            .envs(&self.variables)
            .args(arguments.split_whitespace())
            .current_dir(self.folder.path())
            .env("JOINLAB_CACHE", self.path("cache"));
        command
    }

    /// Standard output and standard error, having checked the exit code.
    #[track_caller]
    pub fn run(&self, arguments: &str, code: i32) -> (String, String) {
        let output = self.command(arguments).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(code), "joinlab {arguments}\n{out}{err}");
        (out, err)
    }

    #[track_caller]
    pub fn refuses(&self, arguments: &str, code: i32, message: &str) {
        let (_, error) = self.run(arguments, code);
        assert!(error.contains(message), "joinlab {arguments}\n{error}");
    }

    /// Every cell of an experiment, with its value unless that is a time.
    pub fn cells(&self, folder: &str) -> Vec<Vec<String>> {
        let cell = |row: Row| {
            let value = if row["source"] == "clock" { "" } else { &row["value"] };
            [&row["case"], &row["algorithm"], &row["metric"], &row["source"], value]
                .map(String::from)
                .into()
        };
        rows(&self.read(&format!("{folder}/results.csv"))).into_iter().map(cell).collect()
    }
}

/// A lab whose folder `judged` has the gallery's study, with today's claims, and what judging it printed.
pub fn judged_study() -> (Lab, String) {
    let lab = Lab::new();
    let packed = std::fs::File::open("../reports/gallery/study.tar.xz").unwrap();
    tar::Archive::new(liblzma::read::XzDecoder::new(packed)).unpack(lab.path("")).unwrap();
    let printed = lab.run("merge study --new-claims --out judged", 0).0;
    (lab, printed)
}
