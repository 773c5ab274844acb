//! All the crate's tests are one program, since each program is linked apart.

mod common;

mod added;
mod awkward;
mod commands;
mod counters;
mod event_tables;
mod fair_terms;
#[cfg(feature = "fetch")]
mod fetch;
mod headlines;
mod interrupted;
mod joint;
mod layers;
mod manual;
mod memory_system;
mod own_join;
mod papers_set_up;
mod postgres;
mod printing;
mod profile;
mod released;
mod repeats;
mod saved;
mod semi_joins;
mod silence;
mod studies;
mod trace;
mod unusual_input;
mod verdicts;
