mod textbook;

use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::Session;
use crate::deck::Problem;
use crate::engine::Seed;
use crate::gpss::AnyInput;
use crate::results::{Reason, Results};
use textbook::{Block, STORAGES, Textbook};

/// The reports after at most so many steps, and any failure. A deck with errors has neither.
fn run(deck: &str, steps: usize, entries_per_step: u64) -> (Vec<Results>, Option<Problem>) {
    let Some((model, program)) = AnyInput::read(Path::new("deck"), deck.as_bytes()).program()
    else {
        return (Vec::new(), None);
    };
    let mut session = Session::new(&model, program.program, Seed::new(1, 0), None);
    session.patience = Some(100_000);
    session.entries_per_step = entries_per_step;
    let ending = (0..steps).map(|_| session.advance()).find(|step| *step != Ok(false));
    if ending.is_none() {
        session.cut(Reason::Interrupted, "");
    }
    (session.reports, ending.and_then(Result::err))
}

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// A few blocks that give back all that they take. A TRANSFER BOTH skips the rest of them.
fn stretch() -> impl Strategy<Value = Vec<Block>> {
    let plain = || {
        prop_oneof![
            3 => (0..6_u64).prop_map(Block::Advance),
            1 => (0..3_u64, any::<bool>()).prop_map(|(to, buffer)| Block::Priority { to, buffer }),
            2 => Just(Block::Count),
            1 => any::<bool>().prop_map(|is_personal| Block::AwaitEven { is_personal }),
        ]
    };
    let parts = (0..STORAGES, 0..6_u64, vec(plain(), 0..3), any::<bool>());
    let holding = parts.prop_map(|(storage, units, inside, may_skip)| {
        let units = 1 + units % (storage as u64 + 1);
        let skip = may_skip.then_some(Block::Both(inside.len() + 3));
        let opening = skip.into_iter().chain([Block::Enter(storage, units)]);
        opening.chain(inside).chain([Block::Leave(storage, units)]).collect()
    });
    prop_oneof![1 => vec(plain(), 1), 2 => holding]
}

fn blocks() -> impl Strategy<Value = Vec<Block>> {
    vec((1..7_u64, 0..3_u64, vec(stretch(), 1..5)), 1..5).prop_map(|segments| {
        let mut blocks = vec![Block::Generate { every: 60, priority: 0 }, Block::Terminate(1)];
        for (every, priority, stretches) in segments {
            blocks.push(Block::Generate { every, priority });
            for block in stretches.concat() {
                blocks.push(if let Block::Both(ahead) = block {
                    Block::Both(blocks.len() + ahead)
                } else {
                    block
                });
            }
            blocks.push(Block::Terminate(0));
        }
        blocks
    })
}

/// Cards that are sound in themselves, but need not make sense together.
fn jumble() -> impl Strategy<Value = String> {
    const FORMS: &str = "ADVANCE ?,?|ADVANCE ?|ASSIGN ?,?|ASSIGN 1+,?,1|SAVEVALUE 1-,?|SAVEVALUE ?,?,XL|\
        PRIORITY ?|TRANSFER ,?|TRANSFER .5,,B|TRANSFER BOTH,,B|LOOP 1,B|TEST L ?,?|TEST NE ?,?,B|SEIZE ?|\
        RELEASE ?|ENTER 1,?|LEAVE 1,?|QUEUE ?,?|DEPART ?|MARK|MARK 1|TABULATE 1,?|\
        PREEMPT 1|PREEMPT 1,PR,B,1|PREEMPT 1,,B,,RE|RETURN 1|FUNAVAIL 1,,B|FAVAIL 1|SUNAVAIL 1|SAVAIL 1|SPLIT 1|\
        ASSEMBLE ?|GATHER 2|MATCH B|LINK 1,?,B\n GENERATE 3|UNLINK 1,B,?|GATE NI 1|SELECT MIN 1,1,2,,Q|TERMINATE ?\n GENERATE ?,,?,?";
    const VALUES: &str =
        "1 1 1 2 2 3 0 P1 X1 V1 FN1 RN1 Q1 M1 C1 W$B QX1 SR1 TD1 X*1 1.5 (X1^X1) (1/X1) 1e15";
    const CONTROLS: [&str; 7] =
        ["START 3", "START 4,,1", "RESET", "CLEAR", "B GENERATE 1", "B SEIZE 1", "1 STORAGE 1"];
    let words = |list: &'static str, between| select(list.split(between).collect::<Vec<_>>());
    let card = (words(FORMS, '|'), vec(words(VALUES, ' '), 4)).prop_map(|(form, values)| {
        values.iter().fold(format!(" {form}\n"), |card, value| card.replacen('?', value, 1))
    });
    let dialects = select(&["v", "h", "world"][..]);
    (vec(card, 0..8), vec(select(&CONTROLS[..]), 0..4), dialects).prop_map(|(cards, controls, dialect)| {
        format!(
            "* dialect={dialect}\n1 STORAGE 2\n1 VARIABLE X1*X1+3\n1 FUNCTION RN1,D2\n.5,1/1,2\n1 TABLE M1,0,1,4\n\
             GENERATE 2\nB ADVANCE 1\n{} TERMINATE 1\nGENERATE 9\nTERMINATE 1\nSTART 5\n{}\nSTART 2\n",
            cards.concat(),
            controls.join("\n")
        )
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn transactions_move_in_the_order_that_a_plain_scan_gives(blocks in blocks(), step in 1..50_u64) {
let deck = textbook::deck(&blocks);
let expected = Textbook::run(&blocks);
        let (reports, failure) = run(&deck, 100_000, step);
        prop_assert_eq!(failure, None);
let counts = &reports[0].gpss.as_ref().unwrap().blocks;
let system = &reports[0].system;
        let totals: Vec<_> = counts.values().map(|block| block.total).collect();
        prop_assert_eq!(totals, expected.totals, "{}", deck);
        prop_assert_eq!((system.transit.mean * system.delivered as f64).round() as u64, expected.ages);
    }

    #[test]
    fn any_deck_accounts_for_its_transactions_or_says_what_is_wrong(deck in jumble()) {
        let (reports, failure) = run(&deck, 40, 100);
        prop_assert!(failure.is_none_or(|problem| problem.span.is_some()));
        for results in reports {
            let held: u64 = results.blocks.values().map(|block| block.held).sum();
            prop_assert_eq!((held, results.system.created), (results.system.held, results.system.delivered + held));
            prop_assert!(results.blocks.values().all(|block| block.arrived == block.departed + block.held));
            let stored = serde_json::to_string(&results).unwrap();
            prop_assert!(serde_json::from_str::<Results>(&stored).is_ok(), "a figure is not a number");
        }
    }
}

#[test]
fn a_count_that_never_falls_ends_the_run_but_a_distant_timer_does_not() {
    let never = "GENERATE 1\nTEST L M1,0,OUT\nTERMINATE 1\nOUT TERMINATE\nSTART 1";
    let blocked = "GENERATE 1\nTERMINATE\nGENERATE ,,,1\nTEST E X1,1\nTERMINATE 1\nSTART 1";
    for deck in [never, blocked] {
        assert!(run(deck, 100, 20_000).1.unwrap().cause.contains("has not fallen"));
    }
    let (reports, failure) =
        run("GENERATE 1\nTERMINATE\nGENERATE 200000\nTERMINATE 1\nSTART 1", 100, 20_000);
    assert_eq!((failure, reports[0].stop.time), (None, 200_000.0));
}
