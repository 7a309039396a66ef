//! Sets figures next to each other below the row whose arrows lead to them.

use super::Row;
use super::figure::Figure;

/// The columns between two figures.
const GAP: usize = 1;

/// The column of each figure: the one it wants, or further right if the earlier ones are in the way.
fn packed(children: &[Figure], wanted: impl Fn(usize) -> usize) -> Vec<usize> {
    let mut columns: Vec<usize> = Vec::new();
    for (index, child) in children.iter().enumerate() {
        let clear = columns.iter().zip(children).map(|(column, left)| column + left.clearance(child, GAP));
        columns.push(clear.fold(wanted(index), usize::max));
    }
    columns
}

fn right_edge(columns: &[usize], children: &[Figure]) -> usize {
    columns.iter().zip(children).map(|(column, child)| column + child.width).max().unwrap_or(0)
}

pub fn fit_side_by_side(children: &[Figure], room: usize) -> bool {
    right_edge(&packed(children, |_| 0), children) <= room
}

/// The children must fit `room`.
pub fn side_by_side(row: Row, children: Vec<Figure>, room: usize) -> Figure {
    if children.is_empty() {
        return row.figure;
    }
    let (row_column, mut columns) = if row.is_one_box && children.len() > 1 {
        centred(&row, &children)
    } else {
        straight_below(&row, &children)
    };
    let row_column = row_column.min(room.saturating_sub(row.figure.width));
    for (index, child) in children.iter().enumerate().rev() {
        let clear =
            (index + 1..children.len()).map(|right| columns[right] - child.clearance(&children[right], GAP));
        columns[index] = clear.fold(columns[index].min(room - child.width), usize::min);
    }

    let starts: Vec<usize> = row.ports.iter().map(|port| row_column + port.column).collect();
    let ends: Vec<usize> =
        columns.iter().zip(&children).map(|(column, child)| column + child.entry).collect();
    let turns = turning_lines(&starts, &ends);
    let bends = (0..starts.len()).filter(|index| starts[*index] != ends[*index]);
    let first_line = row.figure.height;
    let head = first_line + bends.map(|index| turns[index] + 1).max().unwrap_or(0);

    let mut figure = Figure::default();
    figure.entry = row_column + row.figure.entry;
    figure.insert(row_column, 0, row.figure);
    for (index, child) in children.into_iter().enumerate() {
        figure.arrow_down(starts[index], ends[index], row.ports[index].line..head, first_line + turns[index]);
        figure.insert(columns[index], head + 1, child);
    }
    figure
}

/// The column of a node over the middle of its children, and their columns.
fn centred(row: &Row, children: &[Figure]) -> (usize, Vec<usize>) {
    let columns = packed(children, |_| 0);
    let last = children.len() - 1;
    let children_middle = (children[0].entry + columns[last] + children[last].entry) / 2;
    let ports_middle = (row.ports[0].column + row.ports[last].column) / 2;
    // The figure grows no wider than the row or the children need.
    let spare = right_edge(&columns, children).saturating_sub(row.figure.width);
    let shift = ports_middle.saturating_sub(children_middle);
    (
        children_middle.saturating_sub(ports_middle).min(spare),
        columns.iter().map(|column| column + shift).collect(),
    )
}

/// The column of a row, and those of its children, each under its arrow if it can be.
fn straight_below(row: &Row, children: &[Figure]) -> (usize, Vec<usize>) {
    if row.wraps {
        return (0, vec![0]);
    }
    let row_column = children[0].entry.saturating_sub(row.ports[0].column);
    let wanted = |index: usize| (row_column + row.ports[index].column).saturating_sub(children[index].entry);
    (row_column, packed(children, wanted))
}

/// On which line below a row each arrow turns sideways, so that none meets its neighbour.
fn turning_lines(starts: &[usize], ends: &[usize]) -> Vec<usize> {
    let mut turns = vec![0; starts.len()];
    for index in 1..starts.len() {
        if ends[index] <= starts[index - 1] {
            turns[index] = turns[index - 1] + 1;
        }
    }
    for index in (1..starts.len()).rev() {
        if ends[index - 1] >= starts[index] {
            turns[index - 1] = turns[index] + 1;
        }
    }
    turns
}
