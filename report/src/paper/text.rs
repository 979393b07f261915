//! Any text as LaTeX that pdflatex compiles with no package, in its standard outline fonts.

use crate::escape::one_line;

/// A word longer than this may break after any of its characters.
const LONGEST_WORD: usize = 20;

/// Characters that LaTeX has in math mode, each followed by its command.
const MATH: &str = r"α \alpha β \beta γ \gamma δ \delta ε \varepsilon ϵ \epsilon ζ \zeta η \eta θ \theta ϑ \vartheta
    ι \iota κ \kappa λ \lambda μ \mu µ \mu ν \nu ξ \xi ο o π \pi ϖ \varpi ρ \rho ϱ \varrho σ \sigma ς \varsigma τ \tau
    υ \upsilon φ \varphi ϕ \phi χ \chi ψ \psi ω \omega ά \acute\alpha έ \acute\varepsilon ή \acute\eta ί \acute\iota
    ό \acute{o} ύ \acute\upsilon ώ \acute\omega Γ \Gamma Δ \Delta ∆ \Delta Θ \Theta Λ \Lambda Ξ \Xi Π \Pi Σ \Sigma
    Υ \Upsilon Φ \Phi Ψ \Psi Ω \Omega ℓ \ell < < > > | | × \times ÷ \div ± \pm ∓ \mp − - · \cdot ⋅ \cdot • \bullet
    ∗ \ast ≥ \ge ≤ \le ≠ \ne ≈ \approx ∼ \sim ≡ \equiv ≪ \ll ≫ \gg ∝ \propto ∞ \infty ∂ \partial ∇ \nabla √ \surd
    ∑ \sum ∏ \prod ∫ \int ∈ \in ∉ \notin ⊂ \subset ⊆ \subseteq ∪ \cup ∩ \cap ∅ \emptyset ∀ \forall ∃ \exists ¬ \neg
    ‖ \| ⟨ \langle ⟩ \rangle → \to ← \gets ↔ \leftrightarrow ⇒ \Rightarrow ↑ \uparrow ↓ \downarrow ⊤ \top ⊥ \perp
    ⪰ \succeq ⪯ \preceq ℝ \mathbf{R} ℕ \mathbf{N} ℤ \mathbf{Z} ′ ' ° ^\circ † ^\dagger ‡ ^\ddagger § ^\mathsection
    ¶ \mathparagraph ⚠ ^{!} ⁰ ^0 ¹ ^1 ² ^2 ³ ^3 ⁴ ^4 ⁵ ^5 ⁶ ^6 ⁷ ^7 ⁸ ^8 ⁹ ^9 ⁺ ^+ ⁻ ^- ⁿ ^n ᵏ ^k ᵀ ^T ₀ _0 ₁ _1 ₂ _2
    ₃ _3 ₄ _4 ₅ _5 ₆ _6 ₇ _7 ₈ _8 ₉ _9 ₊ _+ ₋ _- ᵢ _i ⱼ _j ₖ _k ₙ _n ½ \frac12 ¼ \frac14 ¾ \frac34 « \ll » \gg ✓ \surd";

/// Characters that text mode spells otherwise, each followed by its spelling. The standard fonts have no ogonek, so a
/// cedilla stands for it.
const TEXT: &str = r"\ \textbackslash{} ~ \textasciitilde{} ^ \textasciicircum{} $ {\char36} – -- — --- ‐ - ‑ - “ `` ” ''
    „ ,, ‘ ` ’ ' … \ldots{} € EUR £ {\itshape\char36} © (c) ® (R) ™ (TM) Α A Β B Ε E Ζ Z Η H Ι I Κ K Μ M Ν N Ο O Ρ P Τ T
    Χ X ą \c{a} Ą \c{A} ę \c{e} Ę \c{E} į \c{i} Į \c{I} ų \c{u} Ų \c{U} ș \c{s} Ș \c{S} ț \c{t} Ț \c{T} đ d Đ D ð d Ð D
    þ th Þ Th";

/// The letters from À to ž that pdflatex cannot set as they are.
const UNSET_LETTERS: &str = "ĦħĸĿŀŉŊŋŦŧ";

pub(super) fn latex(text: &str) -> String {
    let word = |word: &str| {
        let joint = if word.chars().count() > LONGEST_WORD { r"\allowbreak{}" } else { "" };
        // Two hyphens, as in a flag, would be set as a dash.
        let unjoined = |(at, c): (usize, char)| if word[at..].starts_with("--") { "-{}".into() } else { character(c) };
        word.char_indices().map(unjoined).collect::<Vec<_>>().join(joint)
    };
    one_line(text).split(char::is_whitespace).map(word).collect::<Vec<_>>().join(" ")
}

fn character(c: char) -> String {
    match c {
        '&' | '%' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // After a line break the first three would be read as its argument, and the last would join a `!` or a `?`.
        '[' | ']' | '*' | '`' => format!("{{{c}}}"),
        _ if c.is_ascii() && !r"<>|\~^$".contains(c) => c.into(),
        _ => match (look_up(MATH, c), look_up(TEXT, c)) {
            (Some(command), _) => format!("${command}$"),
            (_, Some(spelling)) => spelling.into(),
            _ if ('À'..='ž').contains(&c) && !UNSET_LETTERS.contains(c) => c.into(),
            _ => format!("{{[}}U+{:04X}{{]}}", u32::from(c)),
        },
    }
}

fn look_up(table: &'static str, wanted: char) -> Option<&'static str> {
    let mut words = table.split_ascii_whitespace();
    std::iter::from_fn(|| words.next().zip(words.next())).find(|(key, _)| key.starts_with(wanted)).map(|(_, it)| it)
}

/// About how wide `text` is in Computer Modern at 7 pt, in points, erring on the wide side.
pub(super) fn width(text: &str) -> f64 {
    let of = |c: char| match c {
        ' ' | '.' | ',' | ':' | ';' | 'i' | 'j' | 'l' | '!' | '\'' => 2.5,
        '(' | ')' | '[' | ']' | '-' | 'f' | 'r' | 's' | 't' | 'I' => 3.3,
        '0'..='9' | '–' | '/' | '†' | '‡' | '§' | '⚠' => 4.0,
        'm' | 'M' | 'W' | '%' => 7.2,
        'a'..='v' | 'x'..='z' => 4.4,
        _ if !c.is_ascii() && character(c).contains("U+") => 36.0,
        _ => 6.2,
    };
    text.chars().map(of).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_table_pairs_one_character_with_its_spelling() {
        for table in [MATH, TEXT] {
            let words: Vec<_> = table.split_ascii_whitespace().collect();
            assert!(words.chunks(2).all(|pair| pair.len() == 2 && pair[0].chars().count() == 1 && pair[1].is_ascii()));
        }
        assert_eq!(latex("τ₀ ≤ é --out 中"), r"$\tau$$_0$ $\le$ é -{}-out {[}U+4E2D{]}");
    }
}
