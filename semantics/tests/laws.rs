//! Laws of the operators on streams, over random finite streams.

use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};
use sheen_language::{Cases, IntType, Op, Tag, Type, Value};
use sheen_semantics::operators::{Site, arrow, base_of, binary, case, constant, fby, hold, ite, merge, restart, when};
use sheen_semantics::{Sample, Stuck};

type Stream = Vec<Sample>;

/// Streams that are present together: a boolean one, and three of integers.
#[derive(Clone, Debug)]
struct Streams {
    cs: Stream,
    xs: Stream,
    ys: Stream,
    zs: Stream,
}

impl Arbitrary for Streams {
    fn arbitrary(random: &mut Gen) -> Streams {
        let ticks: Vec<bool> = Vec::arbitrary(random);
        let mut on_clock = |value: fn(&mut Gen) -> Value| {
            ticks.iter().map(|&tick| if tick { Sample::Present(value(random)) } else { Sample::Absent }).collect()
        };
        let int = |random: &mut Gen| IntType::I32.wrap(i64::arbitrary(random));
        Streams {
            cs: on_clock(|random| Value::from(bool::arbitrary(random))),
            xs: on_clock(int),
            ys: on_clock(int),
            zs: on_clock(int),
        }
    }
}

fn holds(law: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(40, 2021)).tests(500).quickcheck(law);
}

fn of(stream: &Stream) -> std::vec::IntoIter<Sample> {
    stream.clone().into_iter()
}

fn sampled(xs: &Stream, cs: &Stream, tag: Tag) -> Stream {
    when(of(xs), of(cs), tag, Site::default()).collect()
}

fn delayed(xs: &Stream, ys: &Stream) -> Stream {
    fby(of(xs), of(ys), Site::default()).collect()
}

fn started(xs: &Stream, ys: &Stream) -> Stream {
    arrow(of(xs), of(ys), Site::default()).collect()
}

fn merged(cs: &Stream, then: &Stream, otherwise: &Stream) -> Stream {
    merge(of(cs), vec![of(otherwise), of(then)], Site::default()).collect()
}

fn chosen(cs: &Stream, then: &Stream, otherwise: &Stream) -> Stream {
    ite(of(cs), of(then), of(otherwise), Site::default()).collect()
}

fn sum(xs: &Stream, ys: &Stream) -> Stream {
    binary(Op::Add, Type::Int(IntType::I32), of(xs), of(ys), Site::default()).collect()
}

/// A constant on the clock of `xs`.
fn like(xs: &Stream, value: Value) -> Stream {
    constant(base_of(vec![of(xs)]), value).collect()
}

fn values(stream: &Stream) -> Vec<&Value> {
    stream.iter().filter_map(Sample::value).collect()
}

macro_rules! laws {
    ($($name:ident($($stream:ident),*) $body:block)*) => {$(
        #[test]
        fn $name() {
            fn law(Streams { $($stream,)* .. }: Streams) -> bool $body
            holds(law as fn(Streams) -> bool);
        }
    )*};
}

laws! {
    merge_undoes_when(cs, xs) {
        merged(&cs, &sampled(&xs, &cs, Tag::TRUE), &sampled(&xs, &cs, Tag::FALSE)) == xs
    }

    when_undoes_merge(cs, xs, ys) {
        let then = sampled(&xs, &cs, Tag::TRUE);
        sampled(&merged(&cs, &then, &sampled(&ys, &cs, Tag::FALSE)), &cs, Tag::TRUE) == then
    }

    if_is_merge_of_both_sides_sampled(cs, xs, ys) {
        chosen(&cs, &xs, &ys) == merged(&cs, &sampled(&xs, &cs, Tag::TRUE), &sampled(&ys, &cs, Tag::FALSE))
    }

    if_is_a_case_of_two_even_on_nil(cs, xs, ys) {
        let late = delayed(&like(&cs, Value::nil(&Type::Bool, Default::default())), &cs);
        case(of(&late), Cases::if_else(of(&xs), of(&ys)), Site::default()).eq(chosen(&late, &xs, &ys))
    }

    when_distributes_over_operators(cs, xs, ys) {
        sampled(&sum(&xs, &ys), &cs, Tag::TRUE) == sum(&sampled(&xs, &cs, Tag::TRUE), &sampled(&ys, &cs, Tag::TRUE))
    }

    a_sampled_constant_is_a_constant_on_the_slower_clock(cs, xs) {
        sampled(&like(&xs, Value::unbounded(7)), &cs, Tag::TRUE) == like(&sampled(&xs, &cs, Tag::TRUE), Value::unbounded(7))
    }

    fby_shifts_the_values_and_keeps_the_clock(xs, ys) {
        let (result, count) = (delayed(&xs, &ys), values(&xs).len());
        let shifted: Vec<_> = values(&xs).into_iter().take(1).chain(values(&ys)).take(count).collect();
        values(&result) == shifted && result.iter().map(Sample::is_present).eq(xs.iter().map(Sample::is_present))
    }

    fby_distributes_over_operators(xs, ys, zs) {
        sum(&delayed(&xs, &ys), &delayed(&zs, &xs)) == delayed(&sum(&xs, &zs), &sum(&ys, &xs))
    }

    fby_is_arrow_and_pre(xs, ys) {
        let nil = like(&xs, Value::nil(&Type::Bool, Default::default()));
        delayed(&xs, &ys) == started(&xs, &delayed(&nil, &ys))
    }

    expression_initialization_is_sound(xs, ys) {
        let first = delayed(&like(&xs, Value::TRUE), &like(&xs, Value::FALSE));
        let previous = delayed(&like(&xs, IntType::I32.wrap(0)), &ys);
        delayed(&xs, &ys) == chosen(&first, &xs, &previous) && started(&xs, &ys) == chosen(&first, &xs, &ys)
    }

    arrow_ignores_its_middle(xs, ys, zs) {
        started(&started(&xs, &ys), &zs) == started(&xs, &zs) && started(&xs, &started(&ys, &zs)) == started(&xs, &zs)
    }

    current_is_merge_with_its_own_past(cs, xs, ys) {
        let slow = sampled(&xs, &cs, Tag::TRUE);
        let held: Stream = hold(of(&ys), of(&slow), Site::default()).collect();
        held == merged(&cs, &slow, &sampled(&delayed(&ys, &held), &cs, Tag::FALSE))
    }

    restart_hands_over_where_its_condition_is_true(cs) {
        let in_charge = restart(of(&cs), |tick| tick, Site::default()).map(|(instance, since)| (instance == since).then_some(since));
        let latest = |tick: usize| cs[..=tick].iter().rposition(|c| c.value() == Some(&Value::TRUE)).unwrap_or(0) as u64;
        in_charge.eq((0..cs.len()).map(|tick| Some(latest(tick))))
    }

    operands_that_disagree_end_the_stream(cs, xs) {
        let (site, slow) = (Site::default(), sampled(&xs, &cs, Tag::TRUE));
        let length = binary(Op::Add, Type::Int(IntType::I32), of(&xs), of(&slow), site.clone()).count();
        let disagreement = cs.iter().position(|c| c.value() == Some(&Value::FALSE));
        length == disagreement.unwrap_or(xs.len()) && matches!(site.reason(), Some(Stuck::Unsynchronized(_))) == disagreement.is_some()
    }
}
