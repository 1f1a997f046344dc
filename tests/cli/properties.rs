//! What must hold for any diagram.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::diagrams::diagram;
use crate::support::{dsds, run};

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    /// `run` itself checks the counts of the system and of every block.
    #[test]
    fn random_diagrams_conserve_messages(diagram in diagram()) {
        let results = run(&diagram.toml());
        for block in results["blocks"].as_object().unwrap().values() {
            let share = |key: &str| block[key].as_f64().unwrap();
            prop_assert!((0.0..=1.0).contains(&share("utilization")));
            prop_assert!(block["transit"]["min"].as_f64().unwrap() >= 0.0);
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn both_syntaxes_and_their_conversions_give_equal_results(diagram in diagram()) {
        let expected = run(&diagram.toml()).json;
        prop_assert_eq!(&run(&diagram.namelist()).json, &expected);
        for (deck, other) in [(diagram.toml(), "namelist"), (diagram.namelist(), "toml")] {
            let converted = dsds(&["convert", "-", "--to", other], deck);
            prop_assert_eq!(&run(&converted.stdout).json, &expected);
        }
    }

    #[test]
    fn a_damaged_deck_is_accepted_or_explained(diagram in diagram(), cuts in prop::collection::vec((0..2000usize, 0..6usize, "[-&$/'\"=,*()\\[\\]!#.0-9é \n]{0,3}"), 1..4)) {
        for mut deck in [diagram.toml(), diagram.namelist()] {
            for (at, length, filling) in &cuts {
                let start = deck.floor_char_boundary(at % deck.len());
                deck.replace_range(start..deck.floor_char_boundary(start + length), filling);
            }
            let checked = dsds(&["check", "-"], &deck);
            prop_assert!(checked.status == 0 || (checked.status == 2 && checked.stderr.contains("help:")), "{checked:?}");
        }
    }
}
