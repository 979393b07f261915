use crate::fixture::Folder;

#[test]
fn a_users_own_experiment_gets_a_page_without_the_paper() {
    let folder = Folder::new();
    folder.save("my data", "title = 'Churn'", ["dataset=churn.csv; data_hash=abc123"]);
    let provenance = r#"{"format_version": 1, "cpu": "Z80", "threads": 2, "other_origins": [{"cpu": "6502"}]}"#;
    folder.write("my data/provenance.json", provenance).render().unwrap();
    let page = folder.read("index.html");
    for text in ["<h1>Results</h1>", "<h3>Churn</h3>", "abc123", "Z80", "6502", "my%20data"] {
        assert!(page.contains(text), "{text}");
    }
    for text in ["Claims", "Table 1", "Leaderboard", "<script", "<link", " src="] {
        assert!(!page.contains(text), "{text}");
    }
}

#[test]
fn a_users_text_stays_text_in_every_format() {
    let text = r"=<b>&x_1|\input{y}";
    let file = format!(
        "title = '{text}'\n[[plot]]\nname = 'p'\ntitle = '{text}'\ncaption = '{text}'\nx = 'tau0'\ny = 'iterations'"
    );
    let folder = Folder::rendered("mine", &file, [format!("dataset='{text}")]);
    for file in ["index.html", "mine/p.svg"] {
        assert!(folder.read(file).contains("=&lt;b&gt;&amp;x_1") && !folder.read(file).contains("<b>&"), "{file}");
    }
    assert_eq!(folder.row("README.md", "SVM")[1], r"=\<b\>\&x\_1\|\\input{y}");
    assert!(folder.read("mine/table.tex").contains(r"SVM & =$<$b$>$\&x\_1$|$\textbackslash{}input\{y\} &"));
    assert_eq!(folder.records("mine/table.csv")[0]["dataset"], format!("'{text}"));
}

#[test]
fn a_damaged_or_newer_file_gets_an_error_that_names_the_cause() {
    let header = "run,problem,dataset,method,status,iterations";
    let faults = [
        (
            "runs.csv",
            format!("{header}\n1,svm,x,rb,converged,many\n"),
            "line 2, column `iterations`: \"many\" is not a number",
        ),
        ("runs.csv", format!("{header}\n1,svm,x,rb,done,3\n"), "\"done\" is not a status"),
        ("runs.csv", format!("{header}\n1,svm,x\n"), "line: 2"),
        ("runs.csv", header.replace(',', ";"), "no column `run`"),
        ("provenance.json", r#"{"format_version": 2}"#.into(), "upgrade acadmm"),
        ("experiment.toml", "[[plot]]\nname = 'p'\nx = 'tau0'\ny = 'gap'\nsize = 'big'".into(), "`column` or `page`"),
        ("experiment.toml", "version = 2".into(), "upgrade acadmm"),
        ("experiment.toml", "[[plot]]\nname = '../up'\nx = 'tau0'\ny = 'gap'".into(), "names a file"),
        ("experiment.toml", "[[plot]]\nname = 'p'\nx = 'tau0'\ny = 'iteratons'".into(), "did you mean `iterations`?"),
    ];
    for (file, contents, cause) in faults {
        let folder = Folder::new();
        let error =
            folder.save("mine", "", [""]).write(&format!("mine/{file}"), contents).render().unwrap_err().to_string();
        assert!(error.contains(file) && error.contains(cause), "{error}");
    }
}

#[test]
fn a_file_saved_again_on_windows_gives_the_same_page() {
    let folder = Folder::rendered("mine", "title = 'Mine'\n", ["", "method=rb"]);
    let before = folder.read("index.html");
    for file in ["mine/runs.csv", "mine/experiment.toml"] {
        folder.write(file, format!("\u{feff}{}\r\n", folder.read(file).replace('\n', "\r\n")));
    }
    folder.render().unwrap();
    assert_eq!(folder.read("index.html"), before);
}

#[test]
fn a_readme_that_is_not_the_reports_own_is_left_alone() {
    let folder = Folder::new();
    let error = folder.save("mine", "", [""]).write("README.md", "# My project\n").render().unwrap_err();
    assert!(error.to_string().contains("README.md"));
    assert_eq!(folder.read("README.md"), "# My project\n");
}
