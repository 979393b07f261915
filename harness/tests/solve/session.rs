//! The records that experiments are made of.

use acadmm::engine::{Key, Prepared, Run, RunRecord, RunSettings, RunStatus, Session};
use acadmm::mpi::World;
use data_fetch::Store;

use crate::support::{Folder, assert_near};

const REGRESSION: &str = "problem=elastic-net dataset=tall-regression.libsvm rho=1 workers=6";

fn session<'a>(folder: &Folder, world: &'a World) -> Session<'a> {
    Session::new(&Store::new(Some(folder.path("data")), true), world)
}

fn prepare(session: &mut Session, folder: &Folder, pairs: &str) -> Prepared {
    let mut settings = RunSettings::default();
    for (name, value) in pairs.split_whitespace().filter_map(|pair| pair.split_once('=')) {
        settings.set_text(Key::find(name).unwrap(), value).unwrap();
    }
    session.prepare(&settings.normalized().unwrap(), &folder.path("")).unwrap()
}

fn ready(session: &mut Session, folder: &Folder, pairs: &str) -> Box<Run> {
    let Prepared::Ready(run) = prepare(session, folder, pairs) else { panic!("{pairs} was skipped") };
    run
}

fn record(session: &mut Session, folder: &Folder, pairs: &str) -> RunRecord {
    let run = ready(session, folder, pairs);
    let reference = session.reference(&run).unwrap_or_default();
    session.execute(&run, reference.as_ref(), &mut |_| ())
}

#[test]
fn milestones_and_traces_agree_with_the_golden_optimum() {
    let (folder, world) = (Folder::new(), World::default());
    let pairs = format!("{REGRESSION} method=crb tol=0 max_iter=200 trace=penalties");
    let RunRecord { measures, trace, penalties, .. } = record(&mut session(&folder, &world), &folder, &pairs);
    let reference = measures.reference.unwrap();
    assert_near(reference.optimum, 61.25043, 2e-7);
    assert!(reference.gap <= 1e-7);
    for (milestone, level) in [(measures.to_1e3, 1e-3), (measures.to_1e4, 1e-4)] {
        let first = trace.iter().find(|point| point.objective.unwrap() / 61.25043 - 1.0 < level).unwrap();
        assert_eq!(milestone.unwrap().iterations, first.iteration);
    }
    assert_eq!(trace[0].ergodic_suboptimality, trace[0].suboptimality);
    assert!(trace[199].ergodic_suboptimality > trace[199].suboptimality);
    for (point, penalties) in trace.iter().zip(&penalties) {
        assert_eq!((penalties.len(), penalties.iter().copied().reduce(f64::max)), (6, point.tau_max));
    }
}

#[test]
fn a_run_that_stops_on_its_suboptimality_ends_at_that_milestone() {
    let (folder, world) = (Folder::new(), World::default());
    let pairs = format!("{REGRESSION} stop=suboptimality tol=1e-4");
    let measures = record(&mut session(&folder, &world), &folder, &pairs).measures;
    assert_eq!(Some(measures.to_1e4.unwrap().iterations), measures.iterations);
    assert_near(measures.objective.unwrap(), 61.25043, 1e-4);
}

#[test]
fn a_run_does_not_depend_on_the_runs_before_it() {
    let (folder, world) = (Folder::new(), World::default());
    let mut shared = session(&folder, &world);
    let base = "dataset=synthetic2 samples=200 features=10 workers=4 problem=svm max_iter=5";
    let changes = ["problem=logistic", "problem=elastic-net", "workers=5", "seed=1", "samples=150", "features=11"];
    for change in changes.into_iter().chain(["intercept=true", "standardize=true", "shuffle=true", "c=2"]) {
        for pairs in [base.to_owned(), format!("{base} {change}")] {
            let [after_others, alone] =
                [&mut shared, &mut session(&folder, &world)].map(|session| record(session, &folder, &pairs).measures);
            assert!(alone.objective.is_some());
            assert_eq!((after_others.objective, after_others.reference), (alone.objective, alone.reference), "{pairs}");
        }
    }
}

#[test]
fn keys_follow_the_content_and_a_reference_ignores_the_method() {
    let (folder, world) = (Folder::new(), World::default());
    let keys = |change: &str| {
        let run = ready(&mut session(&folder, &world), &folder, &format!("{REGRESSION} {change}"));
        (run.key(), run.reference_key())
    };
    let (original, other_method) = (keys(""), keys("method=rb workers=3 tau0=9 tol=0.1"));
    assert!(other_method.0 != original.0 && other_method.1 == original.1);
    assert_ne!(keys("l2=3").1, original.1);
    folder.write("tall-regression.libsvm", folder.read("tall-regression.libsvm") + "1 1:1\n");
    assert!(keys("").0 != original.0 && keys("").1 != original.1);
}

#[test]
fn absent_data_gives_a_marked_stand_in_or_a_skipped_record() {
    let (folder, world) = (Folder::new(), World::default());
    let mut session = session(&folder, &world);
    let run = ready(&mut session, &folder, "problem=svm dataset=rcv1");
    assert_eq!((run.data().name.as_str(), run.data().stands_in_for.as_deref()), ("rcv1-like", Some("rcv1")));
    let Prepared::Skipped(record) = prepare(&mut session, &folder, "problem=svm dataset=mnist") else {
        panic!("ready")
    };
    assert_eq!(record.status, RunStatus::Skipped);
    assert!(record.note.unwrap().contains("acadmm data fetch mnist"));
}

#[test]
fn a_failed_or_diverged_run_is_a_record_and_the_session_goes_on() {
    let (folder, world) = (Folder::new(), World::default());
    let mut session = session(&folder, &world);
    folder.write("bad.libsvm", "1 1:1\n2 1:oops\n");
    folder.write("huge.libsvm", "1e300 1:1\n-1e300 1:2\n");
    let failed = record(&mut session, &folder, "problem=elastic-net dataset=bad.libsvm");
    assert!(failed.status == RunStatus::Failed && failed.note.unwrap().contains("line 2"));
    assert_eq!(record(&mut session, &folder, "problem=elastic-net dataset=huge.libsvm").status, RunStatus::Diverged);
    assert_eq!(record(&mut session, &folder, REGRESSION).status, RunStatus::Converged);
}
