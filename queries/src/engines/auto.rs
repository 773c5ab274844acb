//! `auto`: the default engine. It has no method of its own, and asks other engines by name.

use crate::workbench::{Engine, EngineEntry, Planner, Workbench};
use crate::{Plan, Query, Result};
use joins::Colour;
use std::sync::Arc;

pub(super) const ENTRY: EngineEntry = EngineEntry::new("auto", Colour::BLACK, |given| {
    let first_choice = Engine::named("structure-index:tuned:adaptive:down", given.algorithms)?;
    Ok(Arc::new(Auto { first_choice, for_any_axis: Engine::named("staircase", &[])? }))
})
.about("The 1-Index with the tuned join, or else staircase");

struct Auto {
    first_choice: Engine,
    for_any_axis: Engine,
}

impl Auto {
    fn choose(&self, query: &Query) -> &Engine {
        let is_accepted = self.first_choice.planner.accepts(query).is_ok();
        if is_accepted { &self.first_choice } else { &self.for_any_axis }
    }
}

impl Planner for Auto {
    fn plan<'a>(&self, bench: &Workbench<'a>, query: &Query) -> Result<Box<dyn Plan + 'a>> {
        bench.plan(self.choose(query), query)
    }

    fn delegate(&self, query: &Query) -> Option<&Engine> {
        Some(self.choose(query))
    }
}
