//! The one cache of all that engines derive from a collection. Each thing is built on first use.

use rustc_hash::FxHashMap;
use std::any::{Any, TypeId};
use std::cell::{RefCell, RefMut};
use std::{convert::Infallible, hash::Hash, rc::Rc};

/// Values of any type, so that a new engine can keep its own index here without a change to this
/// file. A value is found by its type and its key.
#[derive(Default)]
pub(crate) struct Cache {
    tables: RefCell<FxHashMap<TypeId, Box<dyn Any>>>,
}

type Table<K, V> = FxHashMap<K, Rc<V>>;

impl Cache {
    /// The `V` under `key`. If there is none yet, `build` makes it, and may use the cache itself.
    pub fn try_get<K: Hash + Eq + Clone + 'static, V: 'static, E>(
        &self,
        key: &K,
        build: impl FnOnce() -> Result<V, E>,
    ) -> Result<Rc<V>, E> {
        if let Some(value) = self.table::<K, V>().get(key) {
            return Ok(value.clone());
        }
        let value = Rc::new(build()?);
        self.table().insert(key.clone(), value.clone());
        Ok(value)
    }

    /// The same for a `build` that cannot fail.
    pub fn get<K: Hash + Eq + Clone + 'static, V: 'static>(
        &self,
        key: &K,
        build: impl FnOnce() -> V,
    ) -> Rc<V> {
        let Ok(value) = self.try_get(key, || Ok::<V, Infallible>(build()));
        value
    }

    fn table<K: 'static, V: 'static>(&self) -> RefMut<'_, Table<K, V>> {
        RefMut::map(self.tables.borrow_mut(), |tables| {
            let table = tables.entry(TypeId::of::<Table<K, V>>());
            let table = table.or_insert_with(|| Box::new(Table::<K, V>::default()));
            table.downcast_mut().expect("each table is stored under its own type")
        })
    }
}
