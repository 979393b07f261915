use acadmm_report::render_experiment;

use crate::fixture::Folder;

const PLOT: &str = "[[plot]]\nname = 'sweep'\nx = 'tau0'\nx_scale = 'log'\n";
const RUNS: [&str; 3] = ["tau0=1e-3", "tau0=1; iterations=20", "tau0=1e3; iterations=40"];

fn labels(svg: &str) -> Vec<&str> {
    svg.split("<text").skip(1).map(|element| element.split(['>', '<']).nth(1).unwrap().trim()).collect()
}

#[test]
fn a_plot_section_is_all_that_a_figure_needs() {
    let folder = Folder::new();
    folder.save("mine", &format!("{PLOT}y = 'iterations'"), RUNS);
    let rendered = render_experiment(&folder.path("mine")).unwrap();
    assert_eq!((rendered.files.len(), rendered.warnings.len()), (5, 0));
    let svg = folder.read("mine/sweep.svg");
    for label in ["initial penalty τ₀", "10⁻³", "10⁰", "10³", "ACADMM"] {
        assert!(labels(&svg).contains(&label), "{label}");
    }
    let file = std::io::BufReader::new(std::fs::File::open(folder.path("mine/sweep.png")).unwrap());
    let mut decoder = png::Decoder::new(file);
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    assert!(svg.contains("#D55E00") && pixels.chunks(3).any(|pixel| pixel == [0xd5, 0x5e, 0x00]), "ACADMM's colour");
}

#[test]
fn the_legend_explains_the_marks_that_occur_and_no_others() {
    let marks = [
        ("status=max-iterations", "a run hit the cap"),
        ("status=diverged", "a run diverged"),
        ("suboptimality=0.3", "a run stopped over 1% off"),
        ("seed=2; iterations=50", "range over seeds (marker: median)"),
    ];
    for (run, mark) in marks {
        let folder = Folder::rendered(
            "mine",
            &format!("{PLOT}y = 'iterations'"),
            [RUNS[0], "iterations=100", &format!("iterations=100; {run}")],
        );
        let svg = folder.read("mine/sweep.svg");
        assert_eq!(marks.map(|(_, other)| labels(&svg).contains(&other)), marks.map(|(_, other)| other == mark));
    }
}

#[test]
fn a_modelled_time_is_marked_whatever_its_label() {
    let file = format!("{PLOT}y = 'critical_path_seconds'\ny_label = 'time'");
    let folder = Folder::rendered("mine", &file, ["critical_path_seconds=2"]);
    assert!(labels(&folder.read("mine/sweep.svg")).contains(&"time (modelled)"));
}

#[test]
fn plots_of_several_experiments_join_in_one_figure() {
    let folder = Folder::new();
    for (name, column) in [("b", 1), ("a", 2)] {
        let place = format!("part_of = {{ figure = 'joint', row = 1, column = {column} }}");
        folder.save(name, &format!("{PLOT}y = 'iterations'\ntitle = 'panel {name}'\n{place}"), RUNS);
    }
    folder.render().unwrap();
    let svg = folder.read("joint.svg");
    assert_eq!(
        Vec::from_iter(labels(&svg).into_iter().filter(|label| label.starts_with("panel"))),
        ["panel b", "panel a"]
    );
}

#[test]
fn each_worker_gets_a_line() {
    let folder = Folder::new();
    folder.save("mine", "[[plot]]\nname = 'tau'\nsource = 'penalties'\nx = 'iteration'\ny = 'tau'", [""]);
    folder.write(
        "mine/penalties.csv",
        "run,iteration,worker,tau\n1,1,0,1\n1,1,1,1\n1,1,2,1\n1,2,0,2\n1,2,1,3\n1,2,2,4\n",
    );
    folder.render().unwrap();
    assert_eq!(folder.read("mine/tau.svg").matches(r##"stroke="#D55E00""##).count(), 3);
}

#[test]
fn a_plot_without_points_warns() {
    let folder = Folder::new();
    let rendered =
        folder.save("mine", &format!("{PLOT}y = 'iterations'\nwhere = {{ workers = 3 }}"), RUNS).render().unwrap();
    assert!(matches!(&rendered.warnings[..], [warning] if warning.starts_with("mine: plot `sweep` has no points")));
}
