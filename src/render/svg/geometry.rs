//! Points and rectangles, in pixels. The y axis points down.

/// Every box and every corner of an arrow lies on a grid of this pitch.
pub const GRID: i32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Direction {
    Down,
    Right,
    Up,
    Left,
}

impl Direction {
    pub const ALL: [Direction; 4] = [Direction::Down, Direction::Right, Direction::Up, Direction::Left];

    pub fn opposite(self) -> Direction {
        Direction::ALL[(self as usize + 2) % 4]
    }

    pub fn is_vertical(self) -> bool {
        matches!(self, Direction::Down | Direction::Up)
    }
}

impl Point {
    pub fn moved(self, direction: Direction, distance: i32) -> Point {
        match direction {
            Direction::Down => Point { y: self.y + distance, ..self },
            Direction::Right => Point { x: self.x + distance, ..self },
            Direction::Up => Point { y: self.y - distance, ..self },
            Direction::Left => Point { x: self.x - distance, ..self },
        }
    }

    /// The direction of a point that is straight above, below or beside this one.
    pub fn direction_to(self, other: Point) -> Direction {
        match (other.x - self.x, other.y - self.y) {
            (0, ..0) => Direction::Up,
            (0, _) => Direction::Down,
            (..0, _) => Direction::Left,
            _ => Direction::Right,
        }
    }

    /// Along the axes.
    pub fn distance_to(self, other: Point) -> i32 {
        (self.x - other.x).abs() + (self.y - other.y).abs()
    }
}

impl Rect {
    pub fn sized(width: i32, height: i32) -> Rect {
        Rect { left: 0, top: 0, right: width, bottom: height }
    }

    pub fn between(a: Point, b: Point) -> Rect {
        Rect { left: a.x.min(b.x), top: a.y.min(b.y), right: a.x.max(b.x), bottom: a.y.max(b.y) }
    }

    pub fn width(self) -> i32 {
        self.right - self.left
    }

    pub fn height(self) -> i32 {
        self.bottom - self.top
    }

    pub fn centre(self) -> Point {
        Point { x: (self.left + self.right) / 2, y: (self.top + self.bottom) / 2 }
    }

    pub fn shifted(self, x: i32, y: i32) -> Rect {
        Rect { left: self.left + x, top: self.top + y, right: self.right + x, bottom: self.bottom + y }
    }

    pub fn grown(self, by: i32) -> Rect {
        Rect { left: self.left - by, top: self.top - by, right: self.right + by, bottom: self.bottom + by }
    }

    pub fn union(self, other: Rect) -> Rect {
        Rect {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    pub fn overlaps(self, other: Rect) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    /// The point of the rectangle that is nearest to `point`.
    pub fn nearest(self, point: Point) -> Point {
        Point { x: point.x.clamp(self.left, self.right), y: point.y.clamp(self.top, self.bottom) }
    }

    /// Where a line from a point inside leaves the rectangle.
    pub fn exit(self, from: Point, direction: Direction) -> Point {
        self.nearest(from.moved(direction, self.width() + self.height()))
    }

    pub fn grid_points(self) -> impl Iterator<Item = Point> {
        let steps = |from: i32, to: i32| (from..=to).step_by(GRID as usize);
        steps(self.top, self.bottom)
            .flat_map(move |y| steps(self.left, self.right).map(move |x| Point { x, y }))
    }
}

/// Rounds down to the grid.
pub fn snapped(length: i32) -> i32 {
    length.div_euclid(GRID) * GRID
}
