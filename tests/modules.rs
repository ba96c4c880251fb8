//! Reads a crate's source as a tree of modules, without its tests, for the checks in `layers.rs`.

use std::iter::Peekable;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree, token_stream};
use quote::ToTokens;
use syn::Item;

/// From the crate's root. A glob ends in `*`.
pub type ItemPath = Vec<String>;

#[derive(Default)]
pub struct Module {
    pub path: ItemPath,
    pub children: Vec<Module>,
    /// Each path that starts with `crate`, `super` or `self`: in imports, in code and in macros.
    pub mentions: Vec<ItemPath>,
    /// The name that each `use` gives, and what it stands for, if that starts here or with one of those words.
    pub imports: Vec<(String, ItemPath)>,
    /// Its structs, enums, traits and aliases.
    pub types: Vec<String>,
}

impl Module {
    pub fn of_crate(root: &Path) -> Self {
        Self::of_text(&std::fs::read_to_string(root).unwrap(), root.parent().unwrap())
    }

    pub fn of_text(text: &str, folder: &Path) -> Self {
        Self::new(Vec::new(), syn::parse_file(text).unwrap().items, folder)
    }

    fn new(path: ItemPath, items: Vec<Item>, folder: &Path) -> Self {
        let mut module = Self { path, ..Self::default() };
        for item in items.into_iter().filter(|item| !is_for_tests(item)) {
            if let Item::Mod(child) = item {
                let name = child.ident.to_string();
                let inside = folder.join(&name);
                let items = child.content.map_or_else(|| saved_items(&inside), |(_, items)| items);
                module.children.push(Self::new([&module.path[..], &[name]].concat(), items, &inside));
                continue;
            }
            module.scan(item.to_token_stream());
            match item {
                Item::Use(import) => {
                    let tokens = &mut import.tree.to_token_stream().into_iter().peekable();
                    module.imports.extend(read_paths(module.path.clone(), tokens));
                }
                Item::Struct(syn::ItemStruct { ident, .. })
                | Item::Enum(syn::ItemEnum { ident, .. })
                | Item::Trait(syn::ItemTrait { ident, .. })
                | Item::Type(syn::ItemType { ident, .. }) => module.types.push(ident.to_string()),
                _ => {}
            }
        }
        module
    }

    fn scan(&mut self, tokens: TokenStream) {
        let mut tokens = tokens.into_iter().peekable();
        while let Some(token) = tokens.peek() {
            if matches!(token, TokenTree::Ident(word) if word == "crate" || word == "super" || word == "self") {
                self.mentions.extend(read_paths(self.path.clone(), &mut tokens).into_iter().map(|(_, path)| path));
            } else if let Some(TokenTree::Group(group)) = tokens.next() {
                self.scan(group.stream());
            }
        }
    }

    pub fn name(&self) -> &str {
        self.path.last().map_or("crate", String::as_str)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name() == name)
    }

    /// This one and all that are inside it.
    pub fn all(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.children.iter().flat_map(Self::all)).collect()
    }
}

fn saved_items(module: &Path) -> Vec<Item> {
    let file = Some(module.join("mod.rs")).filter(|it| it.exists()).unwrap_or_else(|| module.with_extension("rs"));
    syn::parse_file(&std::fs::read_to_string(file).unwrap()).unwrap().items
}

fn is_for_tests(item: &Item) -> bool {
    let tokens = item.to_token_stream().into_iter();
    let mut attributes = tokens.map_while(|token| match token {
        TokenTree::Punct(mark) if mark.as_char() == '#' => Some(String::new()),
        TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => Some(group.stream().to_string()),
        _ => None,
    });
    attributes.any(|attribute| attribute.replace(' ', "") == "cfg(test)")
}

/// Takes one path from `tokens`, and gives each that its braces stand for, with the name that a `use` would give it.
fn read_paths(mut path: ItemPath, tokens: &mut Peekable<token_stream::IntoIter>) -> Vec<(String, ItemPath)> {
    let is_colon = |token: &TokenTree| matches!(token, TokenTree::Punct(mark) if mark.as_char() == ':');
    loop {
        match tokens.next() {
            Some(TokenTree::Ident(word)) if word == "crate" => path.clear(),
            Some(TokenTree::Ident(word)) if word == "super" => _ = path.pop(),
            Some(TokenTree::Ident(word)) if word == "self" => {}
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => {
                let (mut inner, mut paths) = (group.stream().into_iter().peekable(), Vec::new());
                while inner.peek().is_some() {
                    paths.extend(read_paths(path.clone(), &mut inner));
                    inner.next();
                }
                return paths;
            }
            other => path.extend(other.map(|token| token.to_string())),
        }
        if tokens.next_if(is_colon).is_none() || tokens.next_if(is_colon).is_none() {
            let renaming = tokens.next_if(|token| matches!(token, TokenTree::Ident(word) if word == "as"));
            let alias = renaming.and_then(|_| tokens.next()).map(|token| token.to_string());
            return vec![(alias.or_else(|| path.last().cloned()).unwrap_or_default(), path)];
        }
    }
}
