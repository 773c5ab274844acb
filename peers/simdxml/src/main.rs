//! Counts an XPath query's matches with simdxml: `simdxml-count MODE FILE QUERY`.
//!
//! `whole` parses all of the file, `lazy` only the tags that the query names, and `parallel` all of
//! it on every core. `saved` uses the index beside the file, and writes that if it is missing.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [mode, file, query] = &arguments[..] else { return Err("give MODE FILE QUERY".into()) };
    if mode == "saved" {
        let saved = std::path::Path::new(file).with_extension("sxi");
        if !saved.exists() {
            // `load_or_parse` would save it without the tables that child steps need.
            let bytes = std::fs::read(file)?;
            let mut index = simdxml::parse(&bytes)?;
            index.ensure_indices();
            index.build_name_index();
            simdxml::persist::serialize_index(&index, &bytes, saved)?;
        }
        println!("{}", simdxml::load_or_parse(file)?.xpath(query)?.len());
        return Ok(());
    }
    let bytes = std::fs::read(file)?;
    let cores = std::thread::available_parallelism()?.get();
    let mut index = match mode.as_str() {
        "whole" => simdxml::parse(&bytes)?,
        "lazy" => simdxml::parse_for_xpath(&bytes, query)?,
        "parallel" => simdxml::parallel::parse_parallel(&bytes, cores)?,
        _ => return Err("the modes are whole, lazy, parallel and saved".into()),
    };
    // This call builds the parent and child tables only if the query needs them.
    match index.eval(query)? {
        simdxml::XPathResult::NodeSet(nodes) => println!("{}", nodes.len()),
        _ => return Err("the query gives no nodes".into()),
    }
    Ok(())
}
