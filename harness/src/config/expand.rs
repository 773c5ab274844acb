//! The conveniences of a config, undone on the parsed TOML so that errors keep their places:
//! values by scale, `[defaults]`, and sweeps.

use crate::toml_file::Fault;
use toml::Spanned;
use toml::de::{DeArray, DeTable, DeValue};

type Value<'i> = Spanned<DeValue<'i>>;

const SCALES: [&str; 3] = ["smoke", "quick", "paper"];
const MAX_CASES: usize = 10_000;

/// About the most memory that the cases may take, once defaults and sweeps are filled in.
const MAX_MEGABYTES: usize = 100;

/// What is left of that. It is spent before anything is made.
struct Room(usize);

impl Room {
    fn spend(&mut self, bytes: usize, on: &Value<'_>) -> Result<(), Fault> {
        let too_large =
            || (on.span(), format!("filled in, the cases would take over {MAX_MEGABYTES} MB"));
        self.0 = self.0.checked_sub(bytes).ok_or_else(too_large)?;
        Ok(())
    }

    fn copy<'i>(&mut self, value: &Value<'i>) -> Result<Value<'i>, Fault> {
        self.spend(bytes_of(value), value).map(|()| value.clone())
    }
}

fn bytes_of(value: &Value<'_>) -> usize {
    let inside = match value.get_ref() {
        DeValue::Table(table) => {
            table.iter().map(|(key, value)| key.get_ref().len() + bytes_of(value)).sum()
        }
        DeValue::Array(array) => array.iter().map(bytes_of).sum(),
        other => other.as_str().map_or(0, str::len),
    };
    size_of::<Value<'_>>() + inside
}

fn children<'v, 'i>(value: &'v mut Value<'i>) -> Vec<&'v mut Value<'i>> {
    match value.get_mut() {
        DeValue::Table(table) => table.iter_mut().map(|(_, value)| value).collect(),
        DeValue::Array(array) => array.iter_mut().collect(),
        _ => Vec::new(),
    }
}

/// Replaces each `{ smoke = …, quick = …, paper = … }` with its value for `scale`.
fn pick_scale(value: &mut Value<'_>, scale: &str) -> Result<(), Fault> {
    if let Some(table) = value
        .get_ref()
        .as_table()
        .filter(|table| SCALES[..2].iter().any(|name| table.contains_key(*name)))
    {
        if let Some(key) = table.keys().find(|key| !SCALES.contains(&&key.get_ref()[..])) {
            return Err((key.span(), corpus::unknown("scale", key.get_ref(), SCALES)));
        }
        *value = table
            .get(scale)
            .cloned()
            .ok_or((value.span(), format!("there is no value for the scale `{scale}`")))?;
    }
    children(value).into_iter().try_for_each(|child| pick_scale(child, scale))
}

fn text_of<'v>(value: &'v Value<'_>) -> Option<&'v str> {
    match value.get_ref() {
        DeValue::Integer(number) => Some(number.as_str()),
        DeValue::Float(number) => Some(number.as_str()),
        other => other.as_str(),
    }
}

/// Puts `with` where a string is `{name}`, and its text where a string holds that.
fn substitute<'i>(
    value: &mut Value<'i>,
    name: &str,
    with: &Value<'i>,
    room: &mut Room,
) -> Result<(), Fault> {
    let mark = format!("{{{name}}}");
    let text = text_of(with).unwrap_or_default();
    match value.get_ref().as_str() {
        Some(own) if own == mark => *value = room.copy(with)?,
        Some(own) => {
            room.spend(own.matches(&mark).count() * text.len(), value)?;
            *value.get_mut() = DeValue::String(own.replace(&mark, text).into());
        }
        None => {
            children(value).into_iter().try_for_each(|child| substitute(child, name, with, room))?
        }
    }
    Ok(())
}

/// A name stays text, even if a sweep made it a number.
fn with_name_as_text(mut case: Value<'_>) -> Value<'_> {
    if let DeValue::Table(table) = case.get_mut()
        && let Some(name) = table.get_mut("name")
        && let Some(text) = text_of(name).map(String::from)
    {
        *name.get_mut() = DeValue::String(text.into());
    }
    case
}

/// The cases that `case` stands for, of which there may be at `most` so many.
fn sweep<'i>(
    mut case: Value<'i>,
    defaults: &DeTable<'i>,
    most: usize,
    room: &mut Room,
) -> Result<Vec<Value<'i>>, Fault> {
    let span = case.span();
    let DeValue::Table(table) = case.get_mut() else { return Ok(vec![case]) };
    for (key, value) in defaults {
        if !table.contains_key(key) {
            table.insert(key.clone(), room.copy(value)?);
        }
    }
    let sweep = table.remove("sweep");
    let mut variables = Vec::new();
    if let Some(sweep) = &sweep {
        let fault = || (sweep.span(), "a sweep is a table of lists".to_string());
        for (name, values) in sweep.get_ref().as_table().ok_or_else(fault)? {
            variables.push((name, values.get_ref().as_array().ok_or_else(fault)?));
        }
    }
    let lengths = variables.iter().map(|(_, values)| values.len().max(1));
    if lengths.fold(1, usize::saturating_mul) > most {
        return Err((span, format!("with this, the config passes the limit of {MAX_CASES} cases")));
    }
    variables.sort_by_key(|(name, _)| name.span().start);
    let mut cases = vec![case];
    for (name, values) in variables {
        for case in std::mem::take(&mut cases) {
            for value in values.iter() {
                let mut swept = room.copy(&case)?;
                substitute(&mut swept, name.get_ref(), value, room)?;
                cases.push(swept);
            }
        }
    }
    Ok(cases)
}

/// Leaves `file` with plain values for `scale`, and with one table for each case.
pub fn expand(file: &mut DeTable<'_>, scale: &str) -> Result<(), Fault> {
    file.iter_mut().try_for_each(|(_, value)| pick_scale(value, scale))?;
    let defaults = match file.remove("defaults") {
        Some(value) => value
            .get_ref()
            .as_table()
            .cloned()
            .ok_or((value.span(), "`defaults` is a table".into()))?,
        None => DeTable::default(),
    };
    if let Some(DeValue::Array(cases)) = file.get_mut("case").map(Spanned::get_mut) {
        let mut expanded = DeArray::new();
        let mut room = Room(MAX_MEGABYTES * 1_000_000);
        for case in cases.iter() {
            sweep(case.clone(), &defaults, MAX_CASES - expanded.len(), &mut room)?
                .into_iter()
                .for_each(|case| expanded.push(with_name_as_text(case)));
        }
        *cases = expanded;
    }
    Ok(())
}
