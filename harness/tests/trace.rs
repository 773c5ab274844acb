//! What a trace says of each step.

use crate::common::*;

fn sentences(lab: &Lab, question: &str, algorithm: &str) -> Vec<String> {
    lab.run(&format!("trace {question} --algorithm {algorithm} --out steps"), 0);
    rows(&lab.read("steps/trace.csv")).iter().map(|step| step["sentence"].clone()).collect()
}

#[test]
fn each_step_has_its_test_its_numbers_and_what_follows() {
    let lab = Lab::new();
    lab.write("t.xml", "<r><s/><p/><s><n><p/></n></s><s><p/></s></r>");
    assert_eq!(
        sentences(&lab, "s p t.xml --axis child", "stack-tree"),
        [
            "s (2, 3) ends before p 4: it is of no more use.",
            "s (2, 3) ends before p 4: step over it.",
            "The stack is empty, so nothing contains p 4: step over it.",
            "s (6, 11) contains p 8: keep it.",
            "s (6, 11) contains p 8: push it.",
            "s (6, 11) contains p 8, which has level 3 where a child has 2: no pair.",
            "s (6, 11) ends before p 13: pop it.",
            "s (12, 15) contains p 13: keep it.",
            "s (12, 15) contains p 13: push it.",
            "s (12, 15) contains p 13, which has a child's level, 2: a pair.",
            "s (12, 15) and p 13 are a pair: write it.",
        ]
    );
    let seeks = sentences(&lab, "s p t.xml", "inlj")
        .into_iter()
        .filter(|said| said.contains("search the index"));
    assert_eq!(seeks.count(), 3);
}

#[test]
fn every_step_of_a_classic_join_is_in_one_of_its_lines() {
    let lab = Lab::new();
    lab.write("d/1.xml", "<a><a><b/><a/><a/></a><b/><b/><b/><a><a><b>w</b></a></a></a>");
    lab.write("d/2.xml", "<r><a/><a/><a/></r>");
    lab.write("d/3.xml", "<r><b/><b/><b/></r>");
    lab.write("d/4.xml", "<r><b/><b/><b/><a><b/></a></r>");
    for terms in ["a b", "b a", "a a", "a 'w'"] {
        for axis in ["descendant", "child", "tight", "within:3"] {
            lab.run(&format!("trace {terms} d --axis {axis} --out steps"), 0);
            let page = lab.read("steps/index.html").replace("&quot;", "\"");
            assert!(
                page.contains("\"line\":2") && !page.contains("\"line\":null"),
                "{terms} {axis}"
            );
        }
    }
}
