//! What a process, a link or `shared` holds: variables, ports, rules and an abstraction.

use proc_macro2::Delimiter;
use splitinv_ir::{Access, Fairness};

use super::ast::*;
use super::cursor::Cursor;
use super::item::unknown_keyword;
use super::{Parser, Result, definition, expr, semicolon, statement, types};
use crate::errors::Reported;

/// The first four also begin what a link holds.
const KEYWORDS: &[&str] = &[
    "var",
    "ghost",
    "end",
    "initially",
    "port",
    "rule",
    "fair",
    "strongly",
    "fn",
    "terminal",
    "abstraction",
];

impl Parser<'_> {
    /// The braces of a link or of `shared`.
    pub(super) fn variables(
        &mut self,
        input: &mut Cursor,
        what: &str,
        variables: &mut Variables,
    ) -> Result<()> {
        self.each(&mut input.enter(Delimiter::Brace, what)?, KEYWORDS, |parser, input, docs| {
            if let Some(word) = input.word(0).filter(|word| KEYWORDS[4..].contains(&word.as_str()))
            {
                let message = format!("only variables belong here; move the `{word}` to a process");
                return Err(input.error(message));
            }
            if input.eat("pub") {
                let message = "every member of a link sees its variables already; remove `pub`";
                parser.errors.report(input.last_site(), message);
            }
            variable(input, docs, &KEYWORDS[..4], variables)
        });
        Ok(())
    }

    pub(super) fn process(&mut self, input: &mut Cursor, docs: Docs) -> Result<()> {
        let name = self.vital_name(input, "a process's name")?;
        let (variables, ports, functions, rules, abstractions, terminals) = Default::default();
        let mut process = Process {
            docs,
            name,
            variables,
            ports,
            functions,
            rules,
            abstractions,
            terminals,
            complete: true,
        };
        let body = input.enter(Delimiter::Brace, "`{` and the process's variables and rules");
        let parsed = body.map(|mut body| {
            self.each(&mut body, KEYWORDS, |_, input, docs| {
                member(input, docs, &mut process).inspect_err(|_| process.complete = false)
            });
        });
        self.protocol.processes.push(process);
        parsed
    }
}

fn member(input: &mut Cursor, docs: Docs, process: &mut Process) -> Result<()> {
    if input.eat("port") {
        process.ports.push(port(input)?);
        semicolon(input, "a port")
    } else if ["rule", "fair", "strongly"].iter().any(|word| input.is(word))
        && !input.is_char(1, ':')
    {
        process.rules.push(rule(input, docs)?);
        Ok(())
    } else if input.eat("fn")
        || (input.word(1).as_deref() == Some("fn") && input.eat("pub") && input.eat("fn"))
    {
        process.functions.push(definition::function(input)?);
        Ok(())
    } else if input.eat("terminal") {
        input.expect(":", "and a condition, as in `terminal: done;`")?;
        process.terminals.push(expr::condition(input)?);
        semicolon(input, "a `terminal`")
    } else if input.is("abstraction") {
        process.abstractions.push(abstraction(input)?);
        Ok(())
    } else if let Some(
        word @ ("invariant" | "sometimes" | "eventually" | "requires" | "const" | "enum" | "struct"
        | "type" | "link" | "shared"),
    ) = input.word(0).as_deref()
    {
        Err(input.error(format!("`{word}` cannot stand inside a process; move it out")))
    } else {
        variable(input, docs, KEYWORDS, &mut process.variables)
    }
}

/// Adds the variable as soon as it has a name, so that its uses raise no errors of their own.
fn variable(
    input: &mut Cursor,
    docs: Docs,
    keywords: &[&str],
    variables: &mut Variables,
) -> Result<()> {
    if input.eat("initially") {
        input.expect(":", "and a condition, as in `initially: x < y;`")?;
        variables.initially.push(expr::clause(input)?);
        return semicolon(input, "an `initially`");
    }
    let public = input.eat("pub");
    let per_end = input.word(1).is_some() && input.eat("end");
    let ghost = input.eat("ghost");
    if !ghost && !input.eat("var") {
        return Err(match input.word(0) {
            Some(word) if word == "let" || input.is_char(1, ':') => {
                input.error("a variable begins with `var`, as in `var ready: bool = false;`")
            }
            Some(_) if ['=', '+', '-', '.'].iter().any(|&next| input.is_char(1, next)) => {
                input.error("a statement belongs in a rule; put a rule's statements in `{ .. }`")
            }
            _ if per_end => input.expected("`var` after `end`"),
            _ if public => input.expected("`var` after `pub`"),
            _ => unknown_keyword(input, keywords),
        });
    }
    if ghost && input.is("var") && input.word(1).is_some() {
        let error = input.error("`ghost` takes the place of `var`; remove `var`");
        input.skip();
        return Err(error);
    }
    let name = input.name("a variable's name")?;
    let (ty, initial) = (Err(Reported), Err(Reported));
    let variable =
        variables.list.push_mut(Variable { docs, public, ghost, per_end, name, ty, initial });
    input.expect(":", "and the variable's type")?;
    variable.ty = Ok(types::ty(input)?);
    input.expect("=", "and an initial value, or `= any`")?;
    variable.initial = Ok(expr::expr(input)?);
    semicolon(input, "a variable")
}

fn port(input: &mut Cursor) -> Result<Port> {
    let name = input.name("a port's name")?;
    input.expect(":", "and a link, as in `port left: Wire;`")?;
    let access = match () {
        () if input.eat("in") => Access::In,
        () if !input.is_char(1, ';') && input.eat("out") => Access::Out,
        () => Access::Both,
    };
    let group = input.is_group(Delimiter::Bracket);
    let link = if group {
        input.inside(Delimiter::Bracket, "a link", |input| {
            let link = input.name("a link's name")?;
            if input.is(";") {
                let message = format!("the network sets the size of a group; write `[{link}]`");
                return Err(input.error(message));
            }
            Ok(link)
        })?
    } else {
        input.name("a link's name")?
    };
    Ok(Port { name, access, group, link })
}

fn rule(input: &mut Cursor, docs: Docs) -> Result<Rule> {
    let fairness = if input.eat("strongly") {
        input.expect("fair", "after `strongly`")?;
        Fairness::Strong
    } else if input.eat("fair") {
        Fairness::Weak
    } else {
        Fairness::Unfair
    };
    input.expect("rule", "after `fair`")?;
    let name = input.label("the rule's name")?;
    let mut parameters = Vec::new();
    if input.is_group(Delimiter::Parenthesis) {
        parameters = input.enter(Delimiter::Parenthesis, "parameters")?.list(|input| {
            let name = input.binding("a parameter's name")?;
            input.expect("in", "and a port group, a type or a collection, as in `f in forks`")?;
            Ok((name, types::ty(input)?))
        })?;
    }
    input.expect(":", "and a guard, which may be `true`")?;
    if input.is("=>") {
        return Err(input.error("the rule has no guard; write `true` if it is always enabled"));
    }
    let guard = expr::condition(input)?;
    input.expect("=>", "between the rule's guard and its body")?;
    let (body, braced) = statement::statement(input)?;
    if !braced {
        semicolon(input, "a rule")?;
    }
    Ok(Rule { docs, name, fairness, parameters, guard, body })
}

fn abstraction(input: &mut Cursor) -> Result<Abstraction> {
    let keyword = input.label("`abstraction`")?;
    let entries = input.enter(Delimiter::Brace, "`{` and a list of variables")?.list(|input| {
        // Entries may have doc comments, which no item carries.
        while input.skip_attribute() {}
        let name = input.name("a variable, or `name: expression`")?;
        if input.eat(":") {
            return Ok((name, expr::condition(input)?));
        }
        if !input.is_empty() && !input.is(",") {
            return Err(
                input.error("expected `,`; an expression needs a name, as in `busy: x > 0`")
            );
        }
        Ok((name.clone(), Expr::named(name)))
    })?;
    Ok(Abstraction { keyword, entries })
}
