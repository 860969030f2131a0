//! "Did you mean".

/// The candidate nearest to `word`, if any is near enough to be a slip. Earlier ones win ties.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const MAX_WORD_LENGTH: usize = 64;
    let (lower, tolerance) = (word.to_lowercase(), word.len() / 3);
    let plausible =
        |it: &&str| word.len() <= MAX_WORD_LENGTH && it.len().abs_diff(word.len()) <= tolerance && *it != word;
    let scored =
        candidates.into_iter().filter(plausible).map(|it| (strsim::osa_distance(&lower, &it.to_lowercase()), it));
    scored
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}
