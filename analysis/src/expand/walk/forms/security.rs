//! Stack inspection: `frame`, `grant`, `test` and `principal`.

use crate::core::{Expr, ExprId, MAX_PERMISSIONS, Permissions};
use crate::expand::keyword::Keyword;
use crate::expand::malformed::{Malformed, OrMalformed};
use crate::expand::names::{PermissionMention, ScopeId};
use crate::expand::scopes::{Form, Syntax};
use crate::expand::walk::{Expander, FormContext};

impl<'a> Expander<'a> {
    fn permissions(&mut self, list: Form<'a>, keyword: Keyword) -> OrMalformed<'a, Permissions> {
        let names =
            list.list().and_then(|items| items.iter().map(|item| self.env.word(item)).collect::<Option<Vec<_>>>());
        let names = names
            .filter(|names| names.first() != Some(&"quote"))
            .ok_or(Malformed::new(list, "expected a list of permission names, as in (read write)"))?;
        self.env.note_data(list);
        let mut set = 0;
        for (name, item) in names.into_iter().zip(list.children()) {
            let mention = item.text().map(|node| PermissionMention { node, name: name.into(), keyword });
            self.env.names.permissions.extend(mention);
            let known = &mut self.core.program.permissions;
            let index = known.iter().position(|known| known == name).unwrap_or(known.len());
            if index == MAX_PERMISSIONS {
                return Err(Malformed::limit(
                    list,
                    format!("this is past the limit of {MAX_PERMISSIONS} permission names"),
                ));
            }
            if index == known.len() {
                known.push(name.into());
            }
            set |= 1 << index;
        }
        Ok(set)
    }

    /// Those of `permissions` that the enclosing principals hold.
    fn held(&self, permissions: Permissions) -> Permissions {
        self.context.principal.map_or(permissions, |(held, _)| held & permissions)
    }

    pub(in crate::expand::walk) fn frame_or_grant(
        &mut self,
        form: Form<'a>,
        is_frame: bool,
        scope: ScopeId,
    ) -> OrMalformed<'a> {
        let [list, body @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let permissions = self.permissions(list, if is_frame { Keyword::Frame } else { Keyword::Grant })?;
        let body = self.body(form, body, scope);
        let expr = if is_frame {
            Expr::Frame { permissions, body }
        } else {
            Expr::Grant { permissions: self.held(permissions), withheld: permissions & !self.held(permissions), body }
        };
        Ok(self.core.emit(expr, form.origin))
    }

    pub(in crate::expand::walk) fn permission_test(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [list, then, otherwise] = form.operands() else { return Err(Malformed::shape(form)) };
        let permissions = self.permissions(list, Keyword::Test)?;
        let test = self.core.emit(Expr::Permitted(permissions), form.derived());
        let then = self.arm_expression(form, then, scope);
        let otherwise = self.arm_expression(form, otherwise, scope);
        Ok(self.core.branch(test, then, otherwise, form.origin))
    }

    pub(in crate::expand::walk) fn principal(
        &mut self,
        form: Form<'a>,
    ) -> OrMalformed<'a, (&'a [Syntax<'a>], FormContext)> {
        let [list, forms @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let permissions = self.permissions(list, Keyword::Principal)?;
        Ok((forms, FormContext { principal: Some((self.held(permissions), form.derived())), ..self.context }))
    }

    /// Wraps the body of a procedure in the frame of its principal.
    pub(super) fn in_principal(&mut self, body: ExprId) -> ExprId {
        match self.context.principal {
            Some((permissions, origin)) => self.core.emit(Expr::Frame { permissions, body }, origin),
            None => body,
        }
    }
}
