//! Joins the shards of a study.

use crate::{Error, Result, Results, experiment_folders};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// The experiments in `folders`, each made whole. Refuses gaps, overlaps and mixed builds or data.
pub fn merge(folders: &[PathBuf]) -> Result<Vec<Results>> {
    let mut merged = BTreeMap::<String, (PathBuf, Results)>::new();
    for folder in folders
        .iter()
        .map(|folder| experiment_folders(folder))
        .collect::<Result<Vec<_>>>()?
        .concat()
    {
        let part = Results::load(&folder)?;
        if let Some(damage) = &part.damage {
            return Err(Error::new(&folder, format!("{damage}; --resume measures those again")));
        }
        let Some((first, whole)) = merged.get_mut(&part.manifest.experiment) else {
            merged.insert(part.manifest.experiment.clone(), (folder, part));
            continue;
        };
        let conflicts = part.manifest.conflicts(&whole.manifest);
        if !conflicts.is_empty() {
            return Err(Error::new(
                &folder,
                format!("differs from {} in {}", first.display(), conflicts.join(" and ")),
            ));
        }
        if let Some(case) =
            part.manifest.done.iter().find(|case| whole.manifest.done.contains(case))
        {
            return Err(Error::new(
                &folder,
                format!("overlaps an earlier folder in case `{case}`"),
            ));
        }
        whole.manifest.config.provenance.merge(part.manifest.config.provenance);
        whole.manifest.machine.merge(part.manifest.machine);
        whole.manifest.done.extend(part.manifest.done);
        whole.manifest.faulty.extend(part.manifest.faulty);
        whole.manifest.datasets.extend(part.manifest.datasets);
        whole.manifest.storage.merge(part.manifest.storage);
        whole.records.extend(part.records);
        whole.samples.extend(part.samples);
        whole.plans.extend(part.plans);
    }
    merged
        .into_values()
        .map(|(first, whole)| in_order(whole).map_err(|cause| Error::new(&first, cause)))
        .collect()
}

fn in_order(mut whole: Results) -> std::result::Result<Results, String> {
    let cases = whole.manifest.cases.clone();
    let missing: Vec<&str> = cases
        .iter()
        .filter(|case| !whole.manifest.done.contains(case))
        .map(|case| &case[..])
        .collect();
    if !missing.is_empty() {
        return Err(format!("a gap: no folder has the cases {}", missing.join(", ")));
    }
    let place = |case: &String| cases.iter().position(|known| known == case);
    whole.records.sort_by_cached_key(|row| place(&row.case));
    whole.samples.sort_by_cached_key(|row| place(&row.case));
    whole.plans.sort_by_cached_key(|row| place(&row.case));
    let faulty = &whole.manifest.faulty;
    whole.manifest.failure =
        (!faulty.is_empty()).then(|| format!("a rival was at fault in {}", faulty.join(", ")));
    (whole.manifest.done, whole.manifest.shard) = (cases, None);
    Ok(whole)
}
