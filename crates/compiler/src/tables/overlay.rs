//! Sparse columns laid over each other, each shifted so that no two entries meet. A short run pays for
//! every page of a table that it touches, so the size counts. This is row displacement.
//!
//! Invariant: `offsets[column] + index` is within both arrays for every index below the height, and `owners`
//! holds `column` there if and only if the column has that entry. So a reader needs no other test.

/// The columns of a table in one array.
pub(super) struct Overlay {
    /// Where each column begins.
    pub(super) offsets: Vec<u32>,
    pub(super) values: Vec<u16>,
    /// For each value its column, or `u16::MAX` in a gap.
    pub(super) owners: Vec<u16>,
}

impl Overlay {
    /// Each column lists its entries by an index below `height`.
    pub(super) fn new(columns: &[Vec<(usize, u16)>], height: usize) -> Self {
        let (mut values, mut owners) = (vec![0; height], vec![u16::MAX; height]);
        let mut place = |(column, entries): (u16, &Vec<(usize, u16)>)| {
            let is_free = |at: usize| owners.get(at).is_none_or(|&owner| owner == u16::MAX);
            let fits = |&offset: &usize| entries.iter().all(|entry| is_free(offset + entry.0));
            // Looking further back would take quadratic time, and find little.
            let offset = (owners.len().saturating_sub(3 * height)..owners.len()).find(fits).unwrap_or(owners.len());
            owners.resize(owners.len().max(offset + height), u16::MAX);
            values.resize(owners.len(), 0);
            entries
                .iter()
                .for_each(|&(index, value)| (values[offset + index], owners[offset + index]) = (value, column));
            offset as u32
        };
        let offsets = (0..).zip(columns).map(&mut place).collect();
        Self { offsets, values, owners }
    }
}

#[cfg(test)]
mod tests {
    use super::Overlay;

    #[test]
    fn each_column_reads_back_as_it_was_given() {
        const HEIGHT: usize = 40;
        let entry =
            |column: usize, row: usize| (column * 7 + row * row).is_multiple_of(11).then_some((column + row) as u16);
        let column = |column| (0..HEIGHT).filter_map(|row| Some((row, entry(column, row)?))).collect();
        let overlay = Overlay::new(&(0..100).map(column).collect::<Vec<_>>(), HEIGHT);
        for (column, row) in (0..100).flat_map(|column| (0..HEIGHT).map(move |row| (column, row))) {
            let at = overlay.offsets[column] as usize + row;
            assert_eq!((overlay.owners[at] == column as u16).then_some(overlay.values[at]), entry(column, row));
        }
        assert!(overlay.values.len() < 100 * HEIGHT / 4);
    }
}
