//! The document that the benchmarks run on.

use generators::{Recipe, Size, Target};
use std::{env, path::PathBuf, time::Duration};

/// The file that `JOINLAB_XMARK` names, or else 12 MB of generated auction data.
pub fn auction() -> PathBuf {
    env::var_os("JOINLAB_XMARK").map_or_else(
        || {
            let file = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("auction.xml");
            Recipe::Xmark(Size(12_000_000))
                .generate(1, &Target::File(file.clone()))
                .expect("the target folder is writable");
            file
        },
        PathBuf::from,
    )
}

/// There are many short benchmarks, so each gets less time than Criterion would give it.
pub fn criterion() -> criterion::Criterion {
    let brief = criterion::Criterion::default().warm_up_time(Duration::from_millis(100));
    brief
        .measurement_time(Duration::from_millis(300))
        .sample_size(10)
        .nresamples(5000)
        .configure_from_args()
}
