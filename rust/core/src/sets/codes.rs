/// Renumbers dictionary codes in order of first appearance, and returns the row where each new
/// code first appears.
pub fn renumber(codes: &mut [u32]) -> Vec<u32> {
    let mut renumbered = vec![u32::MAX; codes.iter().max().map_or(0, |&code| code as usize + 1)];
    let mut first_rows = Vec::new();
    for (row, code) in codes.iter_mut().enumerate() {
        let new = &mut renumbered[*code as usize];
        if *new == u32::MAX {
            *new = first_rows.len() as u32;
            first_rows.push(row as u32);
        }
        *code = *new;
    }
    first_rows
}
