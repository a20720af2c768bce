//! What `sheen test` prints of each case, and which changes it accepts.

use sheen_language::counted;
use sheen_regression::{Checked, Outcome as Case, Update, Writes};
use sheen_verdict::{Gap, Premise, Tally, Verdict};

use super::ci::{Entry, Standing};
use super::{Outcome, terminal};

/// Which changes are accepted.
#[derive(Clone, Copy, PartialEq)]
pub enum Accepts<'a> {
    None,
    /// New cases alone.
    New,
    All,
    /// Those of these outputs.
    Outputs(&'a [String]),
    /// Those that the user says.
    Asked,
}

/// The results so far.
#[derive(Default)]
pub struct Review {
    pub results: Vec<Entry>,
    pub premises: Vec<Premise>,
    /// The cases whose outputs have changed.
    pub changed: Vec<(String, Box<Update>)>,
    /// What has been accepted, and is not written yet.
    pub writes: Writes,
    unrunnable: u64,
    not_taken: u64,
    untried: u64,
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {line}").trim_end().to_owned() + "\n").collect()
}

/// The first letter of the answer to `question`. At the end of the input, it is `n`.
fn ask(question: &str, letters: &str) -> Outcome<char> {
    loop {
        terminal::prompt(question);
        let mut line = String::new();
        if std::io::stdin().read_line(&mut line)? == 0 {
            terminal::prompt("\n");
            return Ok('n');
        }
        if let Some(letter) = line.trim().to_lowercase().chars().next().filter(|&it| letters.contains(it)) {
            return Ok(letter);
        }
    }
}

impl Accepts<'_> {
    /// What is written of `update`, and whether that is all of it.
    fn of(self, title: &str, update: &Update) -> Outcome<Option<(Writes, bool)>> {
        let some = |outputs: Vec<&str>| {
            let is_all = update.outputs().iter().all(|name| outputs.contains(name));
            update.accept_outputs(&outputs).map(|writes| (writes, is_all))
        };
        Ok(match self {
            Accepts::None => None,
            Accepts::Outputs(outputs) => some(outputs.iter().map(String::as_str).collect()),
            _ if update.is_new || self == Accepts::All => Some((update.accept(), true)),
            Accepts::All | Accepts::New => None,
            Accepts::Asked => {
                terminal::print(format_args!(
                    "changed {title}\n{}",
                    indented(&(update.summary.clone() + &update.details))
                ))?;
                match ask("accept? [y]es, [n]o, or ask for each [o]utput: ", "yno")? {
                    'y' => Some((update.accept(), true)),
                    'o' => {
                        let mut taken = Vec::new();
                        for name in update.outputs() {
                            taken.extend(
                                (ask(&format!("accept `{name}`? [y]es or [n]o: "), "yn")? == 'y').then_some(name),
                            );
                        }
                        some(taken)
                    }
                    _ => None,
                }
            }
        })
    }
}

impl Review {
    /// Prints what came of a case, and takes what is accepted of it.
    pub fn enter(&mut self, Checked { name, node, outcome, premises, .. }: Checked, accepts: Accepts) -> Outcome<()> {
        let title = node.map_or(name.clone(), |node| format!("{name} (node {node})"));
        self.premises.extend(premises);
        let outcome = match outcome {
            Case::Changed(update) if accepts != Accepts::None => {
                update.refusal.clone().map_or(Case::Changed(update), Case::Unable)
            }
            outcome => outcome,
        };
        self.unrunnable += u64::from(matches!(outcome, Case::Unable(_)));
        self.not_taken += u64::from(matches!(outcome, Case::NotTaken(_)));
        self.untried += u64::from(matches!(outcome, Case::Untried));
        let (word, standing, text) = match outcome {
            Case::Passed => ("ok", Standing::Passed, String::new()),
            Case::Known(text) => ("known", Standing::Skipped, text),
            Case::Untried => ("untried", Standing::Skipped, String::new()),
            Case::NotTaken(why) => ("untried", Standing::Skipped, why),
            Case::Unable(why) | Case::Failed(why) => ("FAILED", Standing::Failed, why),
            Case::Changed(update) => {
                let is_shown = accepts == Accepts::Asked && !update.is_new;
                let summary = if is_shown { String::new() } else { update.summary.clone() };
                let (writes, is_all) = accepts.of(&title, &update)?.unzip();
                self.writes.add(writes.unwrap_or_default());
                let result = match is_all {
                    Some(true) => ("blessed", Standing::Passed, if update.is_new { String::new() } else { summary }),
                    Some(false) => ("FAILED", Standing::Failed, summary + "only the chosen outputs are accepted\n"),
                    None if is_shown => ("FAILED", Standing::Failed, "the change is not accepted\n".to_owned()),
                    None => ("FAILED", Standing::Failed, summary + &update.details),
                };
                self.changed.extend((!update.is_new && !update.summary.is_empty()).then(|| (title.clone(), update)));
                result
            }
        };
        terminal::print(format_args!("{word:7} {title}\n{}", indented(&text)))?;
        self.results.push(Entry { name, standing, text });
        Ok(())
    }

    /// Writes what has been accepted.
    pub fn commit(&mut self) -> Outcome<()> {
        let copies = std::mem::take(&mut self.writes).commit()?;
        copies
            .iter()
            .for_each(|copy| terminal::note(format_args!("the inputs as they were are in `{}`", copy.display())));
        Ok(())
    }

    pub fn count(&self, standing: Standing) -> u64 {
        self.results.iter().filter(|it| it.standing == standing).count() as u64
    }

    /// The verdict, and how many cases there were.
    pub fn verdict(&self) -> (Verdict, String) {
        let (passed, failed) = (self.count(Standing::Passed), self.count(Standing::Failed));
        let mut verdict = Verdict::new(Tally::Cases { passed, failed, untried: self.untried });
        self.premises.iter().for_each(|premise| verdict.rest_on(premise.clone()));
        if let cases @ 1.. = self.count(Standing::Skipped) - self.untried - self.not_taken {
            verdict.rest_on(Premise::KnownFailures { cases });
        }
        if self.unrunnable > 0 {
            verdict.narrow(Gap::Unrunnable { cases: self.unrunnable });
        }
        if self.not_taken > 0 {
            verdict.narrow(Gap::NotTaken { cases: self.not_taken });
        }
        (verdict, counted(self.results.len(), "case"))
    }
}
