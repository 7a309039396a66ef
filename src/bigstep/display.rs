//! The judgements of an evaluation as a view. Environments, thunks and anonymous functions get names
//! in the order in which they appear, and a value is shown as it was when its judgement was concluded.

use super::Evaluation;
use super::domains::{ClosureId, Denotable, Env, Escape, ExtensionId, Moment, PartsId, ThunkId, Value};
use crate::base::{Language, Name, Role, Sugar};
use crate::core::{Kind, Naming, Program, Term};
use crate::runtime::{Abort, Context, Provenance};
use crate::view::code::{Code, quote, quote_function};
use crate::view::derivation::{
    Derivation, EvaluationRule, Excerpt, Judgement, LegendEntry, Note, Proof, Relation, Rule, Selection,
    binding,
};
use crate::view::phrase::{Phrase, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most parts of one value that are shown, and the most bindings of one environment.
const SHOWN_PARTS: usize = 40;
/// How many names the legend explains beyond those in the tree, unless the tree is folded.
const FURTHER_NAMES: usize = 1_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Named {
    Environment(ExtensionId),
    Thunk(ThunkId),
    Function(ClosureId),
}

struct Describer<'a> {
    evaluation: &'a Evaluation,
    program: &'a Program,
    sugar: Sugar,
    top_level_functions: FxHashMap<ClosureId, Name>,
    top_level_thunks: FxHashMap<ThunkId, Name>,
    symbols: FxHashMap<Named, Symbol>,
    /// In the order of naming.
    named: Vec<Named>,
    environments: usize,
    thunks: usize,
    functions: usize,
    /// The functions whose own judgement is in the tree.
    explained: FxHashSet<Named>,
    parts_left: usize,
    root_has_thunks: Option<bool>,
}

impl Evaluation {
    pub fn view(&self, context: Context, selection: Selection, sugar: Sugar) -> Result<Derivation, Abort> {
        let mut describer = Describer::new(self, context.program, sugar);
        let Excerpt { root, mut notes, is_folded } =
            Excerpt::new(&mut describer, selection, context.cancellation)?;

        let most = describer.named.len() + if is_folded { 0 } else { FURTHER_NAMES };
        let mut legend = Vec::new();
        // Explaining one name may bring up others.
        for index in 0..most {
            context.cancellation.poll()?;
            let Some(&named) = describer.named.get(index) else { break };
            if !describer.explained.contains(&named) {
                legend
                    .push(LegendEntry { name: describer.symbols[&named], meaning: describer.meaning(named) });
            }
        }
        legend.sort_by_key(|entry| entry.name);
        if describer.named.len() > most {
            notes.push(Note::LegendCut(describer.named.len() - most));
        }
        if describer.root_has_thunks == Some(true) && selection.root == 0 {
            notes.push(Note::UnevaluatedParts);
        }
        if let Some(Abort::TooDeep | Abort::OutOfMemory) = self.abort() {
            notes.push(Note::GivenUp);
        }
        Ok(Derivation { root, legend, notes })
    }
}

impl Proof for Describer<'_> {
    fn judgement_count(&self) -> usize {
        self.evaluation.judgements.len()
    }

    fn parent(&self, index: usize) -> Option<usize> {
        self.evaluation.judgements[index].parent
    }

    fn is_evident(&self, index: usize) -> bool {
        let judgement = &self.evaluation.judgements[index];
        match (&judgement.rule, &judgement.outcome) {
            (Some(EvaluationRule::Identifier), Ok(Value::Function(closure))) => self
                .top_level_functions
                .get(closure)
                .is_some_and(|name| is_name(self.program, &judgement.term, name)),
            _ => judgement.term.expr.is_literal(),
        }
    }

    fn describe(&mut self, index: usize) -> Judgement {
        let judgement = &self.evaluation.judgements[index];
        let context = self.environment(judgement.env);
        let result = match &judgement.outcome {
            Ok(value) => Some(self.whole(value, judgement.concluded).phrase),
            Err(Escape::Exception(value)) => Some(self.exception(value, judgement.concluded)),
            Err(Escape::Abort(_)) => None,
        };
        self.root_has_thunks.get_or_insert(self.thunks > 0);
        if let (Some(EvaluationRule::Function), Ok(Value::Function(closure))) =
            (&judgement.rule, &judgement.outcome)
        {
            self.explained.insert(Named::Function(*closure));
        }
        Judgement {
            relation: Relation::Evaluation,
            context,
            term: quote(self.program, &judgement.term),
            result,
            rule: judgement.rule.clone().map(Rule::Evaluation),
            fails: false,
        }
    }
}

fn is_name(program: &Program, term: &Term, name: &Name) -> bool {
    match &term.expr.kind {
        Kind::Local(local) => local.name == *name,
        Kind::Global(id) => program.definition(*id).name == *name,
        _ => false,
    }
}

impl<'a> Describer<'a> {
    fn new(evaluation: &'a Evaluation, program: &'a Program, sugar: Sugar) -> Describer<'a> {
        let mut top_level_functions = FxHashMap::default();
        let mut top_level_thunks = FxHashMap::default();
        for (id, meaning) in &evaluation.definitions {
            let name = program.definition(*id).name.clone();
            match meaning {
                Denotable::Value(Value::Function(closure)) => top_level_functions.insert(*closure, name),
                Denotable::Thunk(thunk) => top_level_thunks.insert(*thunk, name),
                Denotable::Value(_) => None,
            };
        }
        Describer {
            evaluation,
            program,
            sugar,
            top_level_functions,
            top_level_thunks,
            symbols: FxHashMap::default(),
            named: Vec::new(),
            environments: 0,
            thunks: 0,
            functions: 0,
            explained: FxHashSet::default(),
            parts_left: 0,
            root_has_thunks: None,
        }
    }

    fn name(&mut self, named: Named) -> Symbol {
        if let Some(symbol) = self.symbols.get(&named) {
            return *symbol;
        }
        let (count, numbered): (_, fn(usize) -> Symbol) = match named {
            Named::Environment(_) => (&mut self.environments, Symbol::Environment),
            Named::Thunk(_) => (&mut self.thunks, Symbol::Thunk),
            Named::Function(_) => (&mut self.functions, Symbol::Function),
        };
        *count += 1;
        let symbol = numbered(*count);
        self.symbols.insert(named, symbol);
        self.named.push(named);
        symbol
    }

    fn environment(&mut self, env: Env) -> Symbol {
        env.map_or(Symbol::Empty, |extension| self.name(Named::Environment(extension)))
    }

    fn meaning(&mut self, named: Named) -> Vec<Phrase> {
        match named {
            Named::Environment(extension) => self.extension(extension),
            Named::Thunk(thunk) => vec![self.thunk(thunk)],
            Named::Function(id) => {
                let closure = &self.evaluation.store[id];
                vec![self.with_environment(quote_function(self.program, &closure.function), closure.env)]
            }
        }
    }

    fn thunk(&mut self, id: ThunkId) -> Phrase {
        let thunk = &self.evaluation.store[id];
        self.with_environment(quote(self.program, &thunk.term), thunk.env)
    }

    /// `(E, Δ)`
    fn with_environment(&mut self, code: Phrase, env: Env) -> Phrase {
        Phrase::new(Role::Plain, "(").inner(code).text(", ").symbol(self.environment(env)).text(")")
    }

    /// `Δ[x ← d][y ← d]`
    fn extension(&mut self, id: ExtensionId) -> Vec<Phrase> {
        let extension = &self.evaluation.store[id];
        let mut pieces = vec![Phrase::from(self.environment(extension.outer))];
        for (local, meaning) in extension.bindings.iter().take(SHOWN_PARTS) {
            self.parts_left = SHOWN_PARTS;
            let meaning = match meaning {
                // The name of a top-level `recfun` means the same in every environment.
                Denotable::Value(Value::Function(closure))
                    if extension.outer.is_none()
                        && self.top_level_functions.get(closure) == Some(&local.name)
                        && extension.bindings.len() > 1 =>
                {
                    continue;
                }
                Denotable::Thunk(thunk)
                    if self.evaluated(meaning, extension.made).is_none()
                        && !self.top_level_thunks.contains_key(thunk)
                        && !self.symbols.contains_key(&Named::Thunk(*thunk)) =>
                {
                    self.thunk(*thunk)
                }
                _ => self.part(meaning, extension.made).phrase,
            };
            pieces.push(binding(&local.name, meaning));
        }
        if extension.bindings.len() > SHOWN_PARTS {
            pieces.push(Symbol::Ellipsis.into());
        }
        pieces
    }

    /// `⊥(v)`
    fn exception(&mut self, value: &Value, moment: Moment) -> Phrase {
        Phrase::from(Symbol::Exception).text("(").inner(self.whole(value, moment).phrase).text(")")
    }

    fn whole(&mut self, value: &Value, moment: Moment) -> Code {
        self.parts_left = SHOWN_PARTS;
        self.value(value, moment)
    }

    /// The value of a part, if it had one at that moment.
    fn evaluated(&self, part: &'a Denotable, moment: Moment) -> Option<&'a Value> {
        match part {
            Denotable::Value(value) => Some(value),
            Denotable::Thunk(thunk) => match &self.evaluation.store[*thunk].result {
                Some((Ok(value), since)) if *since <= moment => Some(value),
                _ => None,
            },
        }
    }

    fn part(&mut self, part: &'a Denotable, moment: Moment) -> Code {
        if self.parts_left == 0 {
            return Code::atom(Symbol::Ellipsis);
        }
        self.parts_left -= 1;
        match (self.evaluated(part, moment), part) {
            (Some(value), _) | (None, Denotable::Value(value)) => self.value(value, moment),
            (None, Denotable::Thunk(thunk)) => match self.top_level_thunks.get(thunk) {
                Some(name) => Code::word(Role::Plain, name),
                None => Code::atom(self.name(Named::Thunk(*thunk))),
            },
        }
    }

    fn parts(&mut self, parts: &'a [Denotable], moment: Moment) -> Vec<Code> {
        parts.iter().take(SHOWN_PARTS + 1).map(|part| self.part(part, moment)).collect()
    }

    fn value(&mut self, value: &Value, moment: Moment) -> Code {
        let store = &self.evaluation.store;
        if let Some(sugared) = self.sugared(value, moment) {
            return sugared;
        }
        match value {
            Value::Int(integer) => Code::short_integer(&integer.value),
            Value::Bool(truth) => Code::boolean(*truth),
            Value::Function(id) => {
                let function = self.function(store[*id].original);
                Code::applied(function, self.parts(&store[*id].given, moment))
            }
            Value::Record(shape, parts) if shape.is_pair() => {
                Code::pair(self.part(&store[*parts][0], moment), self.part(&store[*parts][1], moment))
            }
            Value::Record(shape, parts) => {
                Code::record(shape.properties().iter().cloned().zip(self.parts(&store[*parts], moment)))
            }
            Value::Data(constructor, parts) => {
                Code::constructed(&constructor.name, self.parts(&store[*parts], moment))
            }
        }
    }

    fn function(&mut self, id: ClosureId) -> Code {
        match (self.top_level_functions.get(&id), &self.evaluation.store[id].function.naming) {
            (Some(name), _) => Code::word(Role::Function, name),
            (_, Naming::Constructor(constructor)) => Code::constructed(&constructor.name, Vec::new()),
            _ => Code::atom(self.name(Named::Function(id))),
        }
    }

    /// A list whose end is known, as a string or in dPL's square brackets.
    fn sugared(&mut self, value: &Value, moment: Moment) -> Option<Code> {
        if self.sugar == Sugar::Off {
            return None;
        }
        let elements = self.elements(value, moment)?;
        let character = |element: &&'a Denotable| match self.evaluated(element, moment)? {
            Value::Int(code) if code.provenance == Provenance::Character => {
                char::from_u32(u32::try_from(&code.value).ok()?)
            }
            _ => None,
        };
        match elements.iter().map(character).collect::<Option<String>>() {
            Some(text) if !text.is_empty() => Some(Code::short_string(&text)),
            _ if self.program.language == Language::Dpl => {
                let shown = elements.into_iter().take(self.parts_left + 1);
                Some(Code::list(shown.map(|element| self.part(element, moment))))
            }
            _ => None,
        }
    }

    fn elements(&self, list: &Value, moment: Moment) -> Option<Vec<&'a Denotable>> {
        /// A longer list may be a cycle.
        const LONGEST: usize = 1_000;
        let mut elements = Vec::new();
        let mut rest = list;
        while elements.len() < LONGEST {
            match &self.evaluation.store[self.list_parts(rest)?][..] {
                [first, second] => {
                    elements.push(first);
                    rest = self.evaluated(second, moment)?;
                }
                _ => return Some(elements),
            }
        }
        None
    }

    /// The parts of a cell or of the end of a list, in the language's own kind of list.
    fn list_parts(&self, value: &Value) -> Option<PartsId> {
        match value {
            Value::Record(shape, parts) if shape.is_pair() || value.is_empty_record() => Some(*parts),
            Value::Data(constructor, parts) if self.program.language == Language::Dpl => {
                matches!((&*constructor.name, constructor.arity()), ("Cons", 2) | ("Nil", 0))
                    .then_some(*parts)
            }
            _ => None,
        }
    }
}
