//! The front end on generated programs: its warnings about `nil`, and names that are keywords too.

use std::path::Path;

use sheen_backend::{Code, Pipeline, Stage};
use sheen_case::Case;
use sheen_frontend::{Options, load};
use sheen_generate::Config;
use sheen_language::{Cause, Value, View};
use sheen_trace::History;

fn has_nil(value: &Value) -> bool {
    matches!(value.view(), View::Undefined(why) if why.cause == Cause::Nil) || value.parts().iter().any(has_nil)
}

#[test]
fn an_output_that_is_nil_has_been_warned_of() {
    let mut undefined = 0;
    for case in (0..1500).map(|index| Case::numbered(3, index, &Config::default())) {
        let loaded = load(Path::new("p.lus"), case.program.to_string().as_bytes(), &Options::default()).unwrap();
        let (warnings, trace) = (loaded.lint(), History::record(&case.program, &case.inputs).trace);
        for y in case.vars().output_ids() {
            let Some(last) = trace.stream(y).filter_map(|it| it.value()).enumerate().filter(|it| has_nil(it.1)).last()
            else {
                continue;
            };
            let when = if last.0 == 0 { "" } else { " or later" };
            let warning = format!("the output `{}` may be nil at its first tick{when}", case.vars()[y].name);
            assert!(warnings.iter().any(|it| it.message.starts_with(&warning)), "{warning}: {case:?}");
            undefined += 1;
        }
    }
    assert!(undefined > 50, "{undefined}");
}

#[test]
fn a_variable_may_have_the_name_of_a_keyword_that_its_node_uses() {
    let keywords = [
        "merge", "pre", "current", "case", "condact", "fby", "real", "int8", "uint16", "lnot", "nor", "floor",
        "forall", "exists", "restart", "activate", "every", "div", "of", "on", "check", "lsh", "whenot", "with",
        "step",
    ];
    for index in 0..400 {
        let mut source = Case::numbered(4, index, &Config::default()).program;
        for node in &mut source.nodes {
            for (x, keyword) in node.vars.ids().zip(keywords.iter().cycle().skip(index as usize).take(keywords.len())) {
                if node.vars.all().iter().all(|var| var.name != *keyword) {
                    node.vars[x].name = (*keyword).into();
                }
            }
        }
        assert_eq!(sheen_frontend::parse(&source.to_string()).unwrap(), source);
        let Code::Lustre(lowered) = Pipeline::to(Stage::Lower).compile(&source) else { panic!("it is Lustre") };
        sheen_frontend::parse(&lowered.to_string()).unwrap();
    }
}
