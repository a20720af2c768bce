//! Theorems about the code of a stage as a pass in another language has it, and as the prover does.

use std::path::Path;

use sheen_backend::{Code, Language, Stage};
use sheen_exchange::{Form, read};
use sheen_frontend::Options;
use sheen_trace::{RandomInputs, Temper, Trace};

use super::{Holds, has_its_form};
use crate::{Expected, Failure, Theorem, generic};

/// How many ticks a program from arbitrary text is run for, and how many operators it may come to.
const TRIAL: (usize, u64) = (4, 20_000);

fn reread(code: &Code, form: Form) -> Holds<Code> {
    let (text, options) = (form.write(code), Options { lenient: true, ..Options::default() });
    let path = Path::new("code").with_extension(form.extension(code.language()));
    let mut read = read(&path, text.as_bytes(), form, code.language(), &options).map_err(|rejected| {
        let (what, first) = (format!("`{}` is refused", path.display()), &rejected.diagnostics[0].message);
        Failure::new(
            Theorem::CodeReadsBack,
            format!("{}: {}", generic(&what), generic(first)),
            format!("{what}: {first}\n{rejected}"),
        )
    })?;
    read.code.choose_main(code.heading().map_or("", |(_, main)| code.nodes()[main.index()].0));
    Ok(read.code)
}

/// The code of `stage`, written as text and as JSON, reads back as code that keeps the promises of that stage and gives the
/// `expected` outputs. From NLustre on, the two that are read have the same text.
pub fn code_reads_back(stage: Stage, code: &Code, expected: &Expected) -> Holds {
    let once_read = |failure: Failure| {
        let (kind, message) =
            (format!("once read back, {}", failure.kind), format!("once read back, {}", failure.message));
        Failure { theorem: Theorem::CodeReadsBack, kind, message, ..failure }
    };
    let [text, tree] = [Form::Text, Form::Json].map(|form| {
        let read = reread(code, form)?;
        has_its_form(stage, &read).and_then(|()| expected.interface().is_met_by(stage, &read)).map_err(once_read)?;
        Holds::Ok(read.to_string())
    });
    let (text, tree, kind) = (text?, tree?, "the text and the tree are two programs");
    match text.lines().zip(tree.lines()).find(|(a, b)| a != b).filter(|_| code.language() != Language::Lustre) {
        Some((a, b)) => {
            Err(once_read(Failure::new(Theorem::CodeReadsBack, kind, format!("{kind}\ntext: {a}\ntree: {b}"))))
        }
        None => Ok(()),
    }
}

/// The Lustre that the prover is given for `code` is well-formed, and has the `expected` outputs.
pub fn embedding_refines_reference(code: &Code, expected: &Expected) -> Holds {
    let Some(embedded) = code.to_lustre().map(Code::Lustre) else { return Ok(()) };
    let holds =
        super::is_well_formed(&embedded).and_then(|()| expected.interface().is_met_by(Stage::Source, &embedded));
    holds.map_err(|failure| {
        let (kind, message) = (format!("as Lustre, {}", failure.kind), format!("as Lustre, {}", failure.message));
        Failure { theorem: Theorem::EmbeddingRefinesReference, kind, message, ..failure }
    })
}

/// Whatever the bytes, each reader refuses them with a message that can be shown, or gives code that can be analysed and run,
/// and whose text and JSON it reads too.
pub fn code_is_safe(bytes: &[u8]) -> Holds {
    let form = if bytes.starts_with(b"{") { Form::Json } else { Form::Text };
    for language in [Language::Nlustre, Language::Stc, Language::Obc]
        .into_iter()
        .chain((form == Form::Json).then_some(Language::Lustre))
    {
        let code = match read(Path::new("fuzzed"), bytes, form, language, &Options::default()) {
            Err(rejected) if rejected.to_string().is_empty() => {
                return Err(Failure::new(Theorem::TextIsSafe, "a silent refusal", "it is refused without a message"));
            }
            Err(_) => continue,
            Ok(read) => read.code,
        };
        let (stage, embedded) = (*language.stages().end(), code.to_lustre());
        let _ = (stage.check_form(&code), stage.check_assigned(&code), reread(&code, Form::Json)?);
        let Some(program) = embedded.filter(|it| it.operators()[it.main.index()] <= TRIAL.1 && it.free.is_empty())
        else {
            continue;
        };
        sheen_language::lustre::check(&program).map_err(|error| Failure::ill_formed(Theorem::TextIsSafe, error))?;
        let inputs: Trace = RandomInputs::new(&program.main().vars, 0, Temper::Mild).take(TRIAL.0).collect();
        code.machine(stage).into_iter().for_each(|mut machine| drop(Trace::record(machine.as_mut(), &inputs)));
    }
    Ok(())
}
