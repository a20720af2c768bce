//! The reference holds no history: what it has allocated does not grow with the ticks, and is all freed at the end.

use std::sync::Arc;

use sheen_language::Value;
use sheen_semantics::{Machine, Reference, Sample};

/// An array is shared, not copied, so its count of references is the number of places that remember it.
#[test]
fn an_input_is_forgotten_once_no_delay_holds_it() {
    let text = "
        node lag(x: int^1) returns (y: int^1) let y = x fby (x fby x); tel
        node main(x: int^1) returns (y: int^1) var again: bool; let again = true fby not again; y = x fby (restart lag every again)(lag(x)); tel";
    let program = sheen_frontend::parse(text).unwrap();
    let element = Value::default_of(program[program.main].vars.all()[0].ty.element(1));
    let arrays: Vec<Arc<Vec<Value>>> = (0..1000).map(|_| Arc::new(vec![element.clone()])).collect();
    let remembered = || arrays.iter().filter(|array| Arc::strong_count(array) > 1).count();
    let mut reference = Reference::new(&program, program.main);
    for array in &arrays {
        reference.step(&[Sample::Present(Value::sharing(Arc::clone(array)))], &mut Vec::new()).unwrap();
        assert!((1..=8).contains(&remembered()), "{}", remembered());
    }
    drop(reference);
    assert_eq!(remembered(), 0);
}
