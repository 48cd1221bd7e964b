//! Enums, structs, aliases and functions.

use proc_macro2::Delimiter;

use super::ast::{Definition, Docs, Field, Function, TypeItem, Variant};
use super::cursor::Cursor;
use super::item::visibility;
use super::{Parser, Result, pattern, semicolon, statement, types};

impl Parser<'_> {
    pub(super) fn enumeration(&mut self, input: &mut Cursor, docs: Docs) -> Result<()> {
        let name = input.name("an enum's name")?;
        let mut variants = Vec::new();
        let parsed = input.inside(Delimiter::Brace, "`{` and the variants", |input| {
            input.list(|input| {
                let (docs, name) = (self.docs(input), input.name("a variant's name")?);
                variants.push_mut(Variant { docs, name, fields: Vec::new() }).fields =
                    self.fields(input)?;
                if input.is("=") {
                    return Err(input.error("protocols have no discriminants; use a `const`"));
                }
                Ok(())
            })
        });
        self.protocol.types.push(TypeItem {
            docs,
            name,
            definition: Definition::Enum(variants),
            complete: parsed.is_ok(),
        });
        parsed.map(drop)
    }

    pub(super) fn structure(&mut self, input: &mut Cursor, docs: Docs) -> Result<()> {
        let name = input.name("a struct's name")?;
        if input.is("<") {
            return Err(input.error("protocols have no generics; write the fields' types in place"));
        }
        let definition = Definition::Struct(self.fields(input)?);
        self.protocol.types.push(TypeItem { docs, name, definition, complete: true });
        Ok(())
    }

    pub(super) fn alias(&mut self, input: &mut Cursor, docs: Docs) -> Result<()> {
        let name = input.name("a type's name")?;
        input.expect("=", "and a type")?;
        let definition = Definition::Alias(types::ty(input)?);
        self.protocol.types.push(TypeItem { docs, name, definition, complete: true });
        semicolon(input, "a type")
    }

    /// The fields in braces or parentheses, if any come next.
    fn fields(&mut self, input: &mut Cursor) -> Result<Vec<Field>> {
        let Some(delimiter) =
            [Delimiter::Brace, Delimiter::Parenthesis].into_iter().find(|&it| input.is_group(it))
        else {
            return Ok(Vec::new());
        };
        input.enter(delimiter, "the fields")?.list(|input| {
            let (docs, mut name) = (self.docs(input), None);
            if delimiter == Delimiter::Brace {
                visibility(input)?;
                name = Some(input.name("a field's name")?);
                input.expect(":", "and the field's type")?;
            } else {
                input.eat("pub");
            }
            Ok(Field { docs, name, ty: types::ty(input)? })
        })
    }
}

/// What follows `fn`.
pub fn function(input: &mut Cursor) -> Result<Function> {
    let name = input.name("a function's name")?;
    let mut inside = input.enter(Delimiter::Parenthesis, "`(` and the parameters")?;
    // A process's functions see its variables with or without `self`.
    if let Some(before) = (0..3)
        .take_while(|&at| !inside.is_char(at, ':'))
        .find(|&at| inside.word(at).as_deref() == Some("self"))
    {
        (0..=before).for_each(|_| inside.skip());
        inside.eat(",");
    }
    let parameters = inside.list(|input| {
        let pattern = pattern::parameter(input, "a parameter's name")?;
        input.expect(":", "and the parameter's type")?;
        Ok((pattern, types::ty(input)?))
    })?;
    let result = if input.eat("->") { Some(input.before_block(types::ty)?) } else { None };
    Ok(Function { name, parameters, result, body: statement::block(input)? })
}
