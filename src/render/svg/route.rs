//! Finds a way for an arrow between the boxes, along the grid: an A* search in which bends, and other
//! arrows, cost extra.

use super::geometry::{Direction, GRID, Point, Rect};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// How far an arrow runs straight after it leaves a box, and before it reaches one.
const CLEARANCE: i32 = 3 * GRID;

/// In steps along the grid.
const BEND_COST: i32 = 5;
const CROSSING_COST: i32 = 10;
const OVERLAP_COST: i32 = 40;
const NEAR_BOX_COST: i32 = 2;

/// The most steps of search for one drawing, which keeps a tangled one quick.
const SEARCH_BUDGET: usize = 1_500_000;

#[derive(Clone, Copy, Default)]
struct Cell {
    is_blocked: bool,
    is_near_box: bool,
    has_vertical_line: bool,
    has_horizontal_line: bool,
}

/// A way to leave a box: from a point inside it, straight on.
#[derive(Clone, Copy)]
pub struct Departure {
    pub from: Point,
    pub direction: Direction,
}

/// A point of the search, and the direction in which it was reached.
#[derive(Clone, Copy)]
struct Position {
    point: Point,
    heading: Direction,
}

#[derive(Clone, Copy)]
struct Visit {
    cost: i32,
    /// The index of the position before, unless the search started here.
    previous: Option<usize>,
}

pub struct Router {
    area: Rect,
    cells: Vec<Cell>,
    budget: usize,
}

impl Router {
    pub fn new(boxes: &[Rect]) -> Router {
        let area = boxes.iter().copied().reduce(Rect::union).unwrap_or_default().grown(2 * CLEARANCE);
        let mut router =
            Router { area, cells: vec![Cell::default(); area.grid_points().count()], budget: SEARCH_BUDGET };
        for rect in boxes {
            router.update(rect.grown(GRID), |cell| cell.is_blocked = true);
            router.update(rect.grown(2 * GRID), |cell| cell.is_near_box = true);
        }
        router
    }

    fn columns(&self) -> i32 {
        self.area.width() / GRID + 1
    }

    fn index(&self, point: Point) -> Option<usize> {
        let index = (point.y - self.area.top) / GRID * self.columns() + (point.x - self.area.left) / GRID;
        (self.area.nearest(point) == point).then_some(index as usize)
    }

    fn position(&self, index: usize) -> Position {
        let cell = (index / 4) as i32;
        let point = Point {
            x: self.area.left + cell % self.columns() * GRID,
            y: self.area.top + cell / self.columns() * GRID,
        };
        Position { point, heading: Direction::ALL[index % 4] }
    }

    fn update(&mut self, rect: Rect, change: impl Fn(&mut Cell)) {
        for point in rect.grid_points() {
            if let Some(index) = self.index(point) {
                change(&mut self.cells[index]);
            }
        }
    }

    /// Makes later arrows avoid the line from `from` to `to`. If that is not along an axis, they avoid all between.
    pub fn occupy(&mut self, from: Point, to: Point) {
        self.update(Rect::between(from, to), |cell| {
            cell.has_vertical_line |= from.y != to.y;
            cell.has_horizontal_line |= from.x != to.x && from.y == to.y;
            cell.is_near_box |= from.x != to.x && from.y != to.y;
        });
    }

    /// Keeps other arrows off the start of one that is still to be routed.
    pub fn reserve(&mut self, source: Rect, departure: Departure) {
        self.occupy(departure.from, first_turn(source, departure));
    }

    /// The corners of an arrow from `source` to the edge of `target`, unless the budget is used up.
    pub fn route(&mut self, source: Rect, departures: &[Departure], target: Rect) -> Option<Vec<Point>> {
        if self.budget == 0 {
            return None;
        }
        let mut visits: Vec<Option<Visit>> = vec![None; 4 * self.cells.len()];
        let mut queue = BinaryHeap::new();
        let estimate = |point: Point| point.distance_to(target.nearest(point)) / GRID;
        for departure in departures {
            let point = first_turn(source, *departure);
            let index = 4 * self.index(point)? + departure.direction as usize;
            visits[index] = Some(Visit { cost: 0, previous: None });
            queue.push(Reverse((estimate(point), index)));
        }
        while let Some(Reverse((_, index))) = queue.pop() {
            self.budget = self.budget.checked_sub(1)?;
            let here = self.position(index);
            if let Some(end) = arrival(here, target) {
                return self.finish(&visits, index, departures, end);
            }
            for heading in Direction::ALL.into_iter().filter(|heading| *heading != here.heading.opposite()) {
                let point = here.point.moved(heading, GRID);
                let Some(cell) = self.index(point).filter(|cell| !self.cells[*cell].is_blocked) else {
                    continue;
                };
                let bend = if heading == here.heading { 0 } else { BEND_COST };
                let cost = visits[index]?.cost + bend + step_cost(self.cells[cell], heading);
                let next = 4 * cell + heading as usize;
                if visits[next].is_none_or(|visit| cost < visit.cost) {
                    visits[next] = Some(Visit { cost, previous: Some(index) });
                    queue.push(Reverse((cost + estimate(point), next)));
                }
            }
        }
        None
    }

    /// Reads the way back from its last position, and occupies it.
    fn finish(
        &mut self,
        visits: &[Option<Visit>],
        last: usize,
        departures: &[Departure],
        end: Point,
    ) -> Option<Vec<Point>> {
        let mut corners = vec![end];
        let mut heading = self.position(last).heading;
        for index in std::iter::successors(Some(last), |index| visits[*index]?.previous) {
            let position = self.position(index);
            if position.heading != heading {
                corners.push(position.point);
                heading = position.heading;
            }
        }
        corners.push(departures.iter().find(|departure| departure.direction == heading)?.from);
        corners.reverse();
        for pair in corners.windows(2) {
            self.occupy(pair[0], pair[1]);
        }
        Some(corners)
    }
}

fn first_turn(source: Rect, departure: Departure) -> Point {
    source.exit(departure.from, departure.direction).moved(departure.direction, 2 * GRID)
}

fn step_cost(cell: Cell, heading: Direction) -> i32 {
    let (along, across) = if heading.is_vertical() {
        (cell.has_vertical_line, cell.has_horizontal_line)
    } else {
        (cell.has_horizontal_line, cell.has_vertical_line)
    };
    1 + i32::from(along) * OVERLAP_COST
        + i32::from(across) * CROSSING_COST
        + i32::from(cell.is_near_box) * NEAR_BOX_COST
}

/// The point of `target`'s edge that is just ahead, if there is one away from its corners.
fn arrival(position: Position, target: Rect) -> Option<Point> {
    let end = position.point.moved(position.heading, 2 * GRID);
    let inside = end.moved(position.heading, 2 * GRID);
    let is_outside = target.nearest(position.point) == end;
    (is_outside && target.grown(-2 * GRID).nearest(inside) == inside).then_some(end)
}
