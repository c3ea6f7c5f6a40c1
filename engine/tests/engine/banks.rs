//! Users' own banks, and their files.

use proptest::prelude::*;
use resinc_engine::bank::{Bank, BankError, Pack, Spec, Stage, Table};
use resinc_engine::{Schedule, Setup, SetupError};

use crate::signals::*;

pub fn bank(stages: Vec<Stage>) -> Bank {
    let rate = |factor: fn(&Stage) -> u32| 100 * stages.iter().map(factor).product::<u32>();
    let spec = Spec { pass_hz: 10.0, stop_hz: 1e9, pass_error: 0.1, stop_error: 0.1 };
    Bank { input_rate_hz: rate(|stage| stage.down), output_rate_hz: rate(|stage| stage.up), spec, stages }
}

pub fn stuff_convolve_discard(input: Vec<f64>, stage: &Stage) -> Vec<f64> {
    let (up, taps) = (stage.up as usize, stage.impulse_response());
    let mut filtered = vec![0.0; input.len() * up + taps.len()];
    for (frame, sample) in input.iter().enumerate() {
        filtered[frame * up..].iter_mut().zip(&*taps).for_each(|(sum, tap)| *sum += sample * tap * up as f64);
    }
    filtered.into_iter().step_by(stage.down as usize).collect()
}

fn any_stage() -> impl Strategy<Value = Stage> {
    let factors = prop::sample::select(&[(1, 1), (2, 1), (1, 2), (3, 5), (7, 2), (1, 40), (20, 147)][..]);
    (factors, 1_usize..90).prop_map(|((up, down), length)| Stage::polyphase(up, down, noise(length, 5)))
}

fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.truncate(bytes.len() - 4);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_cascade_equals_its_definition(stages in prop::collection::vec(any_stage(), 1..3), block in 1_usize..900) {
        let input = noise(2500, 6);
        let mut expected = stages.iter().fold(input.clone(), stuff_convolve_discard);
        let mut converter = Setup::from_bank(bank(stages)).schedule(Schedule::RealTime).keep_delay(true).converter().unwrap();
        let output = stream(&mut converter, 1, &input, &[(block, block)]);
        expected.resize(converter.output_frames(2500) as usize, 0.0);
        prop_assert!(peak_difference(&output, &expected) < 1e-10);
    }

    #[test]
    fn a_changed_file_is_refused_or_runs(stage in any_stage(), from_end in 5_usize..90, value in any::<u8>()) {
        let mut bytes = bank(vec![stage]).to_bytes();
        let index = bytes.len() - from_end;
        prop_assume!(bytes[index] != value);
        bytes[index] = value;
        prop_assert!(Bank::from_bytes(&bytes).is_err());
        if let Ok(bank) = Bank::from_bytes(&with_checksum(bytes)) {
            let mut converter = Setup::from_bank(bank).converter().unwrap();
            prop_assert_eq!(converter.convert(&[0.5_f32; 50]).len() as u64, converter.output_frames(50));
        }
    }
}

#[test]
fn a_pack_reads_back_and_stores_shared_taps_once() {
    let stage = Stage::polyphase(3, 2, noise(1000, 7));
    let mut pack =
        Pack { banks: vec![bank(vec![stage.clone()]), bank(vec![stage.transposed()])], ..Pack::default() };
    pack.stages.insert("part".into(), stage);
    pack.tables.insert("table".into(), Table::from_kernel(2, 4, 1, f64::cos).unwrap());
    let bytes = pack.to_bytes();
    assert!(bytes.len() < 9000);
    assert_eq!(Pack::from_bytes(&bytes), Ok(pack));
    assert_eq!(Bank::from_bytes(&bytes), Err(BankError::Count(2)));
}

#[test]
fn a_version_1_file_opens() {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let reals = |reals: &[f64]| reals.iter().flat_map(|real| real.to_le_bytes()).collect::<Vec<_>>();
    let file = [
        b"RESINCBK".to_vec(),
        words(&[1, 1, 3]),
        reals(&[0.25, 0.5, 0.25]),
        words(&[1, 100, 200]),
        reals(&[10.0, 1e9, 0.1, 0.1]),
        words(&[1, 2, 1, 0, 0, 0, 0, 0, 0]),
    ];
    let expected = bank(vec![Stage::polyphase(2, 1, [0.25, 0.5, 0.25])]);
    assert_eq!(Bank::from_bytes(&with_checksum(file.concat())), Ok(expected));
}

#[test]
fn a_foreign_damaged_or_newer_file_says_so() {
    let mut bytes = bank(vec![Stage::polyphase(2, 1, [0.5, 0.5])]).to_bytes();
    assert_eq!(Bank::from_bytes(b"RIFF....WAVE"), Err(BankError::NotABank));
    assert!((8..bytes.len()).all(|length| Bank::from_bytes(&bytes[..length]) == Err(BankError::Damaged)));
    bytes[8] = 3;
    assert_eq!(Bank::from_bytes(&bytes), Err(BankError::Newer(3)));
}

#[test]
fn a_bank_that_cannot_run_is_refused() {
    let good = bank(vec![Stage::polyphase(2, 1, [0.5, 0.5])]);
    let refusal = |bank| Setup::from_bank(bank).converter().unwrap_err().to_string();
    assert!(refusal(Bank { output_rate_hz: 300, ..good.clone() }).contains("do not join its rates"));
    assert!(refusal(bank(vec![Stage::polyphase(4, 2, [1.0])])).contains("not coprime"));
    assert!(refusal(bank(vec![Stage::polyphase(2, 1, [f64::NAN])])).contains("not a number"));
    let detour = [Stage::polyphase(1, 300, [1.0]), Stage::polyphase(300, 1, [1.0])];
    assert!(refusal(bank(detour.into())).contains("between its stages"));
    let endless = [Stage::polyphase(1, 1, vec![0.0; 20_000]), Stage::polyphase(4096, 1, [1.0])];
    assert!(refusal(bank(endless.into())).contains("frames long"));
    assert_eq!(Setup::from_bank(good).speed(2, 1).converter().err(), Some(SetupError::BankSpeed));
}

#[test]
fn a_table_stays_within_its_bound() {
    for order in 1..=Table::MAX_ORDER {
        // With more phases, the highest orders would err by their rounding alone.
        let phases = if order <= 3 { 8 } else { 2 };
        let table = Table::from_kernel(4, phases, order, f64::sin).unwrap();
        let bound = 2.0 / (1..=order + 1).map(|term| (4 * phases * term) as f64).product::<f64>();
        let error = (-1999..2000)
            .map(|step| f64::from(step) / 1000.0)
            .map(|time| (table.at(time) - time.sin()).abs());
        assert!((0.9 * bound..=bound).contains(&largest(error)), "order {order}");
    }
}

#[test]
fn a_leaky_bank_keeps_its_own_passband_on_the_throughput_schedule() {
    let mut leaky = bank(vec![Stage::polyphase(1, 2, [0.25, 0.5, 0.25])]);
    leaky.spec = Spec { pass_hz: 1.0, stop_hz: 50.0, pass_error: 1e-3, stop_error: 0.5 };
    let [fast, direct] = [Schedule::Throughput, Schedule::RealTime].map(|schedule| {
        Setup::from_bank(leaky.clone()).schedule(schedule).converter().unwrap().convert(&noise(5000, 3))
    });
    assert_eq!(fast, direct);
}
