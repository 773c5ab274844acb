//! The command line.

pub use super::reading::Reading;
use crate::config;
use crate::counters::{Caches, Choice, Mode, Simulator};
use crate::measure::Scale;
use crate::workloads::{Foreign, Keep};
use clap::builder::{PossibleValue, PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use generators::Size;
use reports::Frame;
use std::{ops::Range, path::PathBuf, time::Duration};

const EXAMPLES: &str = "\
Examples:
  joinlab list                                  what there is to run
  joinlab zhang-joins                           one experiment, into out/zhang-joins/
  joinlab all --scale paper --resume            the whole study, going on where it stopped
  joinlab data get shakespeare                  fetch the real plays
  joinlab zhang --data real                     all that is fetched, in place of its stand-in
  joinlab mine.toml                             your own XML and queries
  joinlab join LINE '\"king\"' plays/             every join on two lists
  joinlab query '//SPEECH[SPEAKER=\"HAMLET\"]' plays/
  joinlab trace section para nested.xml --out t  each join, step by step
  joinlab new c mine                            a join of your own, in C, Python or Rust
  joinlab index plays/ --out plays.jlx          then name plays.jlx in place of plays/

Exit codes: 0 done, 1 bad input or a wrong answer, 2 bad usage, 3 a regression.";

/// Reruns the experiments of five papers on XML structural joins, and says which claims still hold.
#[derive(Parser)]
#[command(name = "joinlab", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
#[command(subcommand_negates_reqs = true, arg_required_else_help = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub study: Study,
}

#[derive(Subcommand)]
pub enum Command {
    /// List the experiments, algorithms, engines and metrics
    List {
        #[command(flatten)]
        printing: Printing,
    },
    /// List or fetch the public collections that `--data real` uses
    #[command(subcommand)]
    Data(Data),
    /// Count the documents, elements and words of a collection
    #[command(after_help = "Example:\n  joinlab stats dblp.xml.gz --format csv")]
    Stats {
        #[command(flatten)]
        collection: Collection,
    },
    /// Save the index of a collection, which every command then takes in place of the XML
    #[command(
        after_help = "Example:\n  joinlab index plays/ --out plays.jlx\n  joinlab query '//LINE/\"yorick\"' plays.jlx"
    )]
    Index(Index),
    /// Write a collection as tables of SQLite, for SQL of your own
    #[command(after_help = "Example:\n  joinlab export plays/ --out plays.sqlite")]
    Export(Export),
    /// Join two lists with one algorithm or all
    #[command(
        after_help = "Examples:\n  joinlab join LINE '\"king\"' plays/\n  joinlab join item @id auction.xml --axis child --algorithm bplus --cold"
    )]
    Join(Join),
    /// Show in which functions each join's instructions and misses arise; needs valgrind
    #[command(
        after_help = "Examples:\n  joinlab profile LINE '\"king\"' plays/ --out kings\n  joinlab profile item keyword auction.xml --algorithm bplus,rstar --cache host --out trees"
    )]
    Profile(Profile),
    /// Step through joins on two small lists, on a page and in a figure
    #[command(
        after_help = "Examples:\n  joinlab trace section para examples/nested.xml --axis child --out steps\n  joinlab trace SPEECH LINE plays/ --window 200..230 --algorithm mpmgjn,bplus --out steps"
    )]
    Trace(Trace),
    /// Start a join of your own: write a small working project, with a study
    #[command(after_help = "Example:\n  joinlab new c mine && make -C mine")]
    New {
        /// The project's language
        language: Language,
        /// A new or empty folder
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Answer a path query
    #[command(
        after_help = "Examples:\n  joinlab query '//SPEECH[SPEAKER=\"HAMLET\"]/LINE' plays/\n  joinlab query '/PLAY//LINE' plays/ --engine all\n  joinlab query '//LINE/\"king\", //TITLE/\"henry\"' plays/ --top 5"
    )]
    Query(Query),
    /// Write generated XML
    #[command(
        after_help = "Examples:\n  joinlab generate xmark --size 100MB --out auction.xml\n  joinlab generate dtd --dtd play.dtd --documents 20 --out plays"
    )]
    Generate(Generate),
    /// Show which counters this machine offers, why not, and the remedy
    Doctor(Doctor),
    /// Redraw the claims, figures and pages from stored records, or set several runs side by side
    #[command(
        after_help = "Examples:\n  joinlab report out\n  joinlab report laptop server --out both"
    )]
    Report {
        /// A run's --out, or one experiment's folder
        #[arg(required = true, value_name = "FOLDER")]
        folders: Vec<PathBuf>,
        /// Where one report on all the folders goes. They are then left as they are
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        #[command(flatten)]
        drawing: Drawing,
        #[command(flatten)]
        printing: Printing,
    },
    /// Show how a second run differs from a first; exit with 3 on a regression
    Compare(Compare),
    /// Join the folders of a sharded run
    Merge {
        /// Each shard's --out
        #[arg(required = true)]
        folders: Vec<PathBuf>,
        /// Where the whole goes
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        /// Judge built-in experiments by this release's claims, and not by those that the run stored
        #[arg(long)]
        new_claims: bool,
        #[command(flatten)]
        drawing: Drawing,
        #[command(flatten)]
        printing: Printing,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Subcommand)]
pub enum Data {
    /// Show each collection, its licence, and whether it has been fetched
    List {
        #[command(flatten)]
        printing: Printing,
    },
    /// Download collections into the cache, and print their folders
    #[command(
        after_help = "Example:\n  joinlab data get shakespeare && joinlab zhang-joins --data real\n\nJOINLAB_MIRROR names a server to use in place of the sources, and JOINLAB_CACHE the cache."
    )]
    Get {
        /// One or more of `joinlab data list`'s
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
    },
}

#[derive(Args)]
pub struct Compare {
    /// The first run's folder
    pub before: PathBuf,
    /// The second's
    pub after: PathBuf,
    /// The growth of an exact or simulated count that is a regression, in percent
    #[arg(long, default_value_t = 10.0, value_name = "PERCENT", value_parser = percentage)]
    pub threshold: f64,
    /// The same for a rival's times or hardware counts over a whole experiment. One case's time may grow three times as much
    #[arg(long, default_value_t = 100.0, value_name = "PERCENT", value_parser = percentage)]
    pub time_threshold: f64,
    /// Fail unless the second run has every figure of the first
    #[arg(long)]
    pub complete: bool,
    #[command(flatten)]
    pub printing: Printing,
}

/// What `--data` was given.
#[derive(Clone, PartialEq)]
pub enum DataChoice {
    /// All that has been fetched.
    Real,
    Named(String, PathBuf),
}

#[derive(Args)]
pub struct Printing {
    /// How to print
    #[arg(long, value_enum, default_value_t = Format::Table)]
    pub format: Format,
}

#[derive(Args)]
pub struct Drawing {
    /// Leave the title and the footnote out of the figures' files, for use above a caption
    #[arg(long)]
    bare: bool,
}

impl Drawing {
    pub fn frame(&self) -> Frame {
        if self.bare { Frame::Bare } else { Frame::Titled }
    }
}

#[derive(Args)]
pub struct Study {
    /// An experiment, a paper's first author, `all`, or a .toml file
    #[arg(required = true, value_name = "EXPERIMENT")]
    pub experiments: Vec<String>,
    /// How large a run
    #[arg(long, value_parser = scales(), default_value_t = Scale::Quick)]
    pub scale: Scale,
    /// Real data in place of generated: `real` for all that `data get` has fetched, or as dblp=dblp.xml.gz
    #[arg(long, value_name = "real|NAME=PATH", value_parser = data_choice)]
    pub data: Vec<DataChoice>,
    /// The seed of all generated data
    #[arg(long, default_value_t = 1, value_name = "N")]
    pub seed: u64,
    /// Where results go
    #[arg(long, default_value = "out", value_name = "DIR")]
    pub out: PathBuf,
    /// The run's name in a report on several [default: that of its folder]
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub label: Option<String>,
    /// Go on with the run in --out
    #[arg(long)]
    pub resume: bool,
    /// Run N times, in fresh processes and on the same data, and take intervals across the runs
    #[arg(long, default_value_t = 1, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    pub repeats: u16,
    /// Run only the Kth of N parts, from 1, to be joined by `merge`
    #[arg(long, value_name = "K/N", value_parser = shard)]
    pub shard: Option<[usize; 2]>,
    /// Run only these rivals, with commas between, and only the cases that have any of them
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub algorithm: Vec<String>,
    #[command(flatten)]
    pub drawing: Drawing,
    #[command(flatten)]
    pub printing: Printing,
    #[command(flatten)]
    pub measuring: Measuring,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
#[command(next_help_heading = "Measuring")]
pub struct Measuring {
    /// Where cache metrics come from [default: auto for experiments, else off]
    #[arg(long, value_enum)]
    counters: Option<Mode>,
    /// Simulate these caches: pentium3, host, or L1-I/L1-D/L2[/L3[/TLB]] as in 32KiB,8,64/32KiB,8,64/1MiB,8,64
    #[arg(long)]
    cache: Option<Caches>,
    #[command(flatten)]
    simulating: Simulating,
    /// Your own table of hardware events
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// Use another database than SQLite: duckdb, or postgres://user:password@host/name
    #[arg(long, value_name = "DATABASE")]
    pub db: Option<String>,
    /// The longest that one run of one rival may take. Building its index may take twice that
    #[arg(long, value_name = "SECONDS", value_parser = budget)]
    pub budget: Option<Duration>,
    /// A number for an added join, where a case sets none
    #[arg(long, value_name = "NUMBER", allow_negative_numbers = true, value_parser = finite)]
    pub parameter: Option<f64>,
    /// The threads of the tuned join, and of added ones
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Time each run alone, after making the CPU forget the branches that it has learnt
    #[arg(long)]
    pub untrained: bool,
    #[command(flatten)]
    pub adding: Adding,
}

#[derive(Args)]
pub struct Adding {
    /// Add the join in a shared library; `joinlab new c` writes one
    #[arg(long, value_name = "NAME=LIBRARY", value_parser = Foreign::plugin)]
    plugin: Vec<Foreign>,
    /// Add the join that a command runs; `joinlab new python` writes one
    #[arg(long, value_name = "NAME=COMMAND", value_parser = Foreign::runner)]
    runner: Vec<Foreign>,
}

impl Arguments {
    /// Whether the command may run a rival outside of a measurement, to show its answer or its steps.
    pub fn runs_one_rival_unmeasured(&self) -> bool {
        match &self.command {
            Some(Command::Join(join)) => join.pairs,
            Some(Command::Query(query)) => !query.count || query.explain,
            Some(Command::Trace(_)) => true,
            _ => false,
        }
    }

    /// The joins that the command line adds.
    pub fn foreign(&self) -> Vec<Foreign> {
        let adding = match &self.command {
            None => &self.study.measuring.adding,
            Some(Command::Join(join)) => &join.measuring.adding,
            Some(Command::Query(query)) => &query.measuring.adding,
            Some(Command::Profile(profile)) => &profile.adding,
            Some(_) => return Vec::new(),
        };
        [&adding.plugin[..], &adding.runner[..]].concat()
    }
}

impl Measuring {
    pub fn choice(&self, default: Mode) -> Choice {
        let mut choice = Choice {
            mode: default,
            caches: self.cache.clone(),
            prefetches: self.simulating.prefetch,
            classifies: self.simulating.classify,
            events: self.events.clone(),
        };
        let implies_counters = choice.asks_for_simulation() || self.events.is_some();
        choice.mode = self.counters.unwrap_or(if implies_counters { Mode::Auto } else { default });
        choice
    }
}

#[derive(Args)]
pub struct Simulating {
    /// Simulate a stream prefetcher in L2 and L3
    #[arg(long)]
    prefetch: bool,
    /// Split simulated L1 misses into compulsory, capacity and conflict misses, in two more passes
    #[arg(long)]
    classify: bool,
}

impl Simulating {
    /// A simulator of `caches` with these options, or why there is none.
    pub fn simulator(&self, mut caches: Caches) -> Result<Simulator, String> {
        caches.prefetches |= self.prefetch;
        Ok(Simulator::find()?.with(&caches).classifying(self.classify))
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Table,
    Csv,
    /// An array of objects, with the columns of csv
    Json,
}

#[derive(Args)]
pub struct Collection {
    /// XML files or node tables, compressed or not; folders or archives of them; - for standard input; or one saved index
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// How to print
    #[arg(long, value_enum, default_value_t = Format::Table)]
    pub format: Format,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Index {
    /// XML files or node tables, compressed or not; folders or archives of them; - for standard input; or a saved index to renew
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// The file to write, such as plays.jlx
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Export {
    /// XML files or node tables, compressed or not; folders or archives of them; - for standard input; or a saved index
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// The file to write, such as plays.sqlite. It must not exist
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
#[command(next_help_heading = "Buffer pool")]
pub struct Paging {
    /// The pages that a pool holds [default: 80 for joins, 8192 for queries]
    #[arg(long, value_name = "N", value_parser = frames)]
    pub frames: Option<usize>,
    /// The size of a page [default: 8KiB]
    #[arg(long, value_name = "SIZE", value_parser = page_size)]
    pub page_size: Option<Size>,
    /// Time each run from an empty pool
    #[arg(long)]
    pub cold: bool,
    /// Read past the system's cache, where the file system allows it
    #[arg(long)]
    pub direct: bool,
}

// What is joined, and what is kept.
#[derive(Args)]
pub struct Question {
    /// An element's name, `*`, @attribute, or a word in quotes
    pub ancestor: String,
    /// The same
    pub descendant: String,
    /// descendant, child, tight, or within:K
    #[arg(long, default_value = "descendant")]
    pub axis: joins::Axis,
    /// Keep the pairs, or as a semi-join each posting of one list that has a partner
    #[arg(long, value_enum, default_value_t = Keep::Pairs)]
    pub keep: Keep,
    /// With --keep, keep the postings that have no partner
    #[arg(long)]
    pub anti: bool,
}

impl Question {
    /// The keys of a case with this `name`.
    pub fn keys(&self, name: &str) -> serde_json::Value {
        serde_json::json!({
            "name": name,
            "join": [self.ancestor, self.descendant],
            "axis": self.axis.to_string(),
            "keep": self.keep,
            "anti": self.anti,
        })
    }
}

#[derive(Args)]
pub struct Join {
    #[command(flatten)]
    pub question: Question,
    /// One or more of `joinlab list`'s, with commas between, or all
    #[arg(long, default_value = "all", value_name = "NAME", value_delimiter = ',')]
    pub algorithm: Vec<String>,
    /// Print the pairs, or what --keep keeps, and measure nothing: the document, then each node's begin, end and level
    #[arg(long, conflicts_with_all = ["counters", "cache", "events", "db", "untrained", "cold", "direct"])]
    pub pairs: bool,
    #[command(flatten)]
    pub collection: Collection,
    #[command(flatten)]
    pub paging: Paging,
    #[command(flatten)]
    pub measuring: Measuring,
}

#[derive(Args)]
pub struct Profile {
    #[command(flatten)]
    pub question: Question,
    /// XML files or node tables, compressed or not; folders or archives of them; or one saved index
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Where the page, its figures and callgrind's files go
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// One or more of `joinlab list`'s, with commas between, or all
    #[arg(long, default_value = "all", value_name = "NAME", value_delimiter = ',')]
    pub algorithm: Vec<String>,
    /// The caches: pentium3, host, or L1-I/L1-D/L2 as in 32KiB,8,64/32KiB,8,64/1MiB,8,64
    #[arg(long, default_value = "pentium3")]
    pub cache: Caches,
    #[command(flatten)]
    pub simulating: Simulating,
    #[command(flatten)]
    pub adding: Adding,
    #[command(flatten)]
    pub drawing: Drawing,
    #[command(flatten)]
    pub printing: Printing,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub paging: Paging,
}

#[derive(Args)]
pub struct Trace {
    /// An element's name, `*`, @attribute, or a word in quotes
    pub ancestor: String,
    /// The same
    pub descendant: String,
    /// XML files or node tables, compressed or not; folders or archives of them; or one saved index
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Where the page, the figure and trace.csv go
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// descendant, child, tight, or within:K
    #[arg(long, default_value = "descendant")]
    pub axis: joins::Axis,
    /// Joins with commas between [default: merge,mpmgjn,stack-tree,inlj,bplus,zigzag]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub algorithm: Vec<String>,
    /// Only these postings, counted from 0 over both lists in document order
    #[arg(long, value_name = "FROM..TO", value_parser = window)]
    pub window: Option<Range<usize>>,
    #[command(flatten)]
    pub drawing: Drawing,
    #[command(flatten)]
    pub printing: Printing,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Language {
    /// A program that has the lab as a library
    Rust,
    /// A shared library, for --plugin
    C,
    /// A script, for --runner
    Python,
}

#[derive(Args)]
pub struct Doctor {
    /// Only print the events that a CPU of this id would get, such as GenuineIntel-6-183
    #[arg(long, value_name = "ID")]
    pub cpu: Option<String>,
    /// Your own table of hardware events
    #[arg(long, value_name = "FILE")]
    pub events: Option<PathBuf>,
    /// The caches with which the simulation is checked
    #[arg(long, default_value = "pentium3", conflicts_with = "cpu")]
    pub cache: Caches,
    #[command(flatten)]
    pub simulating: Simulating,
}

#[derive(Args)]
pub struct Query {
    /// The path; with --top, several with commas between
    #[arg(value_name = "EXPR")]
    pub expression: String,
    /// One or more of `joinlab list`'s, with commas between, or all to check and time each [default: auto]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub engine: Vec<String>,
    /// Print the number of matches and the time
    #[arg(long)]
    pub count: bool,
    /// Print the plan, or the SQL and the database's plan
    #[arg(long, conflicts_with = "top")]
    pub explain: bool,
    /// List the K most relevant documents
    #[arg(long, value_name = "K", conflicts_with = "count", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    pub top: Option<usize>,
    /// A document's relevance to a path: tf, its matches, or log
    #[arg(long, default_value = "tf", requires = "top", value_name = "NAME")]
    pub ranking: String,
    /// How the relevances to several paths combine: sum or max
    #[arg(long, default_value = "sum", requires = "top", value_name = "NAME")]
    pub merging: String,
    #[command(flatten)]
    pub collection: Collection,
    #[command(flatten)]
    pub paging: Paging,
    #[command(flatten)]
    pub measuring: Measuring,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Generator {
    /// Zhang et al.'s Zipfian documents
    Zipf,
    /// Documents valid against a DTD
    Dtd,
    /// One auction document of XMark's shape
    Xmark,
}

#[derive(Args)]
pub struct Generate {
    /// The generator
    pub generator: Generator,
    /// A file ending in .xml for one document, or a folder for several
    #[arg(long, value_name = "PATH")]
    pub out: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    pub force: bool,
    /// About how much to write
    #[arg(long, default_value = "10MB")]
    pub size: Size,
    /// The same seed gives the same bytes on every machine
    #[arg(long, default_value_t = 1, value_name = "N")]
    pub seed: u64,
    /// The documents in a folder [default: 50 for zipf, 10 for dtd]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub documents: Option<u64>,
    /// zipf: draw each term at random instead of meeting exact quotas
    #[arg(long)]
    pub sample: bool,
    /// dtd: the DTD [default: Chien et al.'s departments]
    #[arg(long, value_name = "FILE")]
    pub dtd: Option<PathBuf>,
    /// dtd: another folder from which the DTD may include files
    #[arg(long, value_name = "DIR")]
    pub entities: Vec<PathBuf>,
    /// dtd: the root element [default: the first that no other holds]
    #[arg(long, value_name = "NAME")]
    pub root: Option<String>,
    /// dtd: the most levels of elements [default: 7 for the departments, else 12]
    #[arg(long, value_name = "N")]
    pub depth: Option<u32>,
    /// dtd: how often a * or + repeats, on average [default: 3]
    #[arg(long, value_name = "N")]
    pub repeat: Option<f64>,
    /// dtd: the words in a run of text, on average [default: 3]
    #[arg(long, value_name = "N")]
    pub words: Option<f64>,
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("write a number")
}

fn scales() -> impl TypedValueParser<Value = Scale> {
    let help = [
        "Seconds: shows that everything works",
        "Under a minute an experiment: shows the trends",
        "The papers' sizes",
    ];
    let values = Scale::ALL.map(|scale| PossibleValue::new(scale.name()).help(scale.pick(help)));
    PossibleValuesParser::new(values)
        .map(|name| Scale::ALL.into_iter().find(|own| own.name() == name).unwrap_or_default())
}

fn data_choice(text: &str) -> Result<DataChoice, String> {
    if text == "real" {
        return Ok(DataChoice::Real);
    }
    let (name, path) = text
        .split_once('=')
        .filter(|(_, path)| !path.is_empty())
        .ok_or("write NAME=PATH, or real")?;
    Ok(DataChoice::Named(name.into(), crate::data::in_home(path)))
}

fn window(text: &str) -> Result<Range<usize>, String> {
    let range =
        text.split_once("..").and_then(|(from, to)| Some(from.parse().ok()?..to.parse().ok()?));
    range.filter(|range| !range.is_empty()).ok_or("write FROM..TO, as in 0..30".into())
}

fn shard(text: &str) -> Result<[usize; 2], String> {
    let parts =
        text.split_once('/').and_then(|(nth, of)| Some([nth.parse().ok()?, of.parse().ok()?]));
    parts.filter(|[nth, of]| (1..=*of).contains(nth)).ok_or("write K/N with K from 1 to N".into())
}

fn frames(text: &str) -> Result<usize, String> {
    let frames = text.parse().map_err(|_| "write a whole number")?;
    joins::storage::PoolSettings::check_frames(frames).map(|()| frames)
}

/// `inf` is a threshold that nothing passes.
fn percentage(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| *number >= 0.0).ok_or("write a number from 0 up")
}

fn page_size(text: &str) -> Result<Size, String> {
    let size: Size = text.parse()?;
    joins::storage::MemoryPages::new(size.0 as usize)
        .map(|_| size)
        .map_err(|error| error.to_string())
}

fn budget(text: &str) -> Result<Duration, String> {
    config::budget(text.trim_end_matches('s').parse().unwrap_or(0.0))
}
