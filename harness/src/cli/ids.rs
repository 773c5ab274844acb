//! The ids that the nodes have in the user's table, for listings.

use corpus::{Index, StringValues, Term};

pub struct Ids<'a> {
    index: &'a Index,
    /// The number of the attribute name `id`.
    name: Option<u32>,
    /// None if the table of a saved index is gone or has changed, which the user has been told.
    exact: Option<&'a StringValues>,
}

impl<'a> Ids<'a> {
    /// None unless the collection has a node table.
    pub fn of(index: &'a Index) -> corpus::Result<Option<Ids<'a>>> {
        if !index.has_table() {
            return Ok(None);
        }
        let exact = match index.string_values() {
            Err(_) if index.saved_from().is_some() => None,
            strings => Some(strings?),
        };
        Ok(Some(Ids { index, name: index.number(&Term::Attribute("id".into())), exact }))
    }

    /// That of the element with this number. Without the table, the index has only its words.
    pub fn of_element(&self, element: u32) -> String {
        let index = self.index;
        let attribute = |number: u32| index.attributes()[number as usize];
        let mut own = index.attributes_of(element..element + 1);
        let Some(id) = own.find(|&number| Some(attribute(number).name) == self.name) else {
            return String::new();
        };
        if let Some(exact) = self.exact {
            return exact.of_attribute(id).replace(char::is_control, " ");
        }
        let tokens =
            &index.value_tokens()[attribute(id).begin as usize..attribute(id).end as usize];
        let words = tokens.iter().filter_map(|token| Some(index.value_word(token.word()?)));
        words.collect::<Vec<_>>().join(" ")
    }
}
