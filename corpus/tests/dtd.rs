//! The DTD parser.

use joinlab_corpus::dtd::{AttributeKind, Content, Dtd, Particle, Presence};

#[test]
fn parameter_entities_and_conditional_sections_shape_the_model() {
    let dtd = Dtd::parse(
        "t.dtd",
        r#"
        <!ENTITY % inline "b | i"> <!ENTITY % draft "IGNORE"> <!ENTITY % id "id ID #REQUIRED">
        <![%draft;[ <!ELEMENT p EMPTY> <![INCLUDE[ nested ]]> ]]>
        <![ INCLUDE [ <!ELEMENT p (#PCDATA | %inline;)*> ]]>
        <!ELEMENT doc (p?, (%inline;)+)>
        <!ATTLIST p %id; align (left|right) "left" id CDATA #IMPLIED>"#,
    )
    .unwrap();
    let name = |name: &str| Particle::Element(name.into());
    assert_eq!(dtd.elements[0].content, Content::Mixed(vec!["b".into(), "i".into()]));
    let choice = Particle::Choice(vec![name("b"), name("i")]);
    let model = Particle::Sequence(vec![
        Particle::Optional(name("p").into()),
        Particle::OneOrMore(choice.into()),
    ]);
    assert_eq!(
        (&dtd.elements[1].content, dtd.elements[1].place.line),
        (&Content::Children(model), 5)
    );
    let [id, align] = dtd.attributes_of("p") else { panic!("the first declaration of `id` wins") };
    assert_eq!(
        (&id.kind, &align.presence),
        (&AttributeKind::Id, &Presence::Default("left".into()))
    );
}

#[test]
fn faults_get_place_and_cause() {
    for (text, message) in [
        ("<!ELEMENT a (b c)>", "t.dtd:1:16: expected `,`, `|` or `)`, found `c)>`"),
        ("\n<!ELEMENT a (%x;)>", "t.dtd:2:17: parameter entity `%x;` is not declared"),
        ("<!ATTLIST a b TEXT #IMPLIED>", "t.dtd:1:19: `TEXT` is not an attribute type"),
        ("<!-- open", "t.dtd:1:5: the comment is never closed"),
    ] {
        assert_eq!(Dtd::parse("t.dtd", text).unwrap_err().to_string(), message);
    }
}

#[test]
#[ignore = "needs Debian's docbook-xml"]
fn reads_docbook() {
    let entity_folders =
        vec!["/usr/share/xml".into(), "/usr/share/sgml".into(), "/etc/sgml".into()];
    let options = joinlab_corpus::xml::Options { dtd: None, entity_folders };
    let dtd =
        Dtd::load("/usr/share/xml/docbook/schema/dtd/4.5/docbookx.dtd".as_ref(), &options).unwrap();
    assert_eq!((dtd.elements.len(), dtd.unread()), (406, &[][..]));
    assert!(dtd.attributes_of("para").iter().any(|attribute| attribute.name == "role"));
}
