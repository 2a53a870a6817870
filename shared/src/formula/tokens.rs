//! Cuts a formula into tokens. It accepts any text, since completion reads unfinished formulas.

use std::ops::Range;

const KEYWORDS: [&str; 5] = ["TRUE", "FALSE", "AND", "OR", "NOT"];
const PAIRED_SYMBOLS: [&str; 8] = ["<=", ">=", "<>", "!=", "==", "&&", "||", "**"];

#[derive(Clone, Copy, PartialEq)]
pub enum TokenKind {
    Number,
    /// A function, a keyword, or a column's name without brackets.
    Word,
    /// A column's name in square brackets.
    Bracketed,
    Quoted,
    /// An operator, a punctuation mark, or a character that means nothing in a formula.
    Symbol,
}

#[derive(Clone)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub source: &'a str,
    pub span: Range<usize>,
    /// This is false if the closing bracket or quote is missing.
    pub is_closed: bool,
}

impl Token<'_> {
    /// Whether this is the given symbol or word, in any letter case.
    pub fn is(&self, text: &str) -> bool {
        self.source.eq_ignore_ascii_case(text)
    }

    pub fn is_keyword(&self) -> bool {
        KEYWORDS.iter().any(|keyword| self.is(keyword))
    }

    /// Returns the name or text without its brackets or quotes, and with doubled ones made single.
    pub fn content(&self) -> String {
        if !matches!(self.kind, TokenKind::Bracketed | TokenKind::Quoted) {
            return self.source.to_owned();
        }
        let mut symbols = self.source.chars();
        let closers = symbols.next().map_or("", closers);
        let mut content = String::new();
        while let Some(symbol) = symbols.next() {
            match closers.contains(symbol) {
                true => content.extend(symbols.next()),
                false => content.push(symbol),
            }
        }
        content
    }
}

pub fn tokens(formula: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut rest = formula.trim_start();
    while let Some(first) = rest.chars().next() {
        let mut is_closed = true;
        let (kind, length) = if !closers(first).is_empty() {
            let length = enclosed_length(rest, closers(first));
            is_closed = length.is_some();
            let kind = match first {
                '[' => TokenKind::Bracketed,
                _ => TokenKind::Quoted,
            };
            (kind, length.unwrap_or(rest.len()))
        } else if let Some(length) = number_length(rest) {
            (TokenKind::Number, length)
        } else if first.is_alphabetic() || first == '_' {
            let end = rest.find(|symbol| !continues_word(symbol));
            (TokenKind::Word, end.unwrap_or(rest.len()))
        } else if PAIRED_SYMBOLS.iter().any(|pair| rest.starts_with(pair)) {
            (TokenKind::Symbol, 2)
        } else {
            (TokenKind::Symbol, first.len_utf8())
        };
        let start = formula.len() - rest.len();
        tokens.push(Token {
            kind,
            source: &rest[..length],
            span: start..start + length,
            is_closed,
        });
        rest = rest[length..].trim_start();
    }
    tokens
}

/// Writes a column's name as a formula needs it: bare if it is one word, and otherwise in brackets.
pub fn reference(name: &str) -> String {
    match tokens(name).as_slice() {
        [word] if word.kind == TokenKind::Word && word.source == name && !word.is_keyword() => {
            name.to_owned()
        }
        _ => bracketed(name),
    }
}

pub fn bracketed(name: &str) -> String {
    format!("[{}]", name.replace(']', "]]"))
}

/// Returns the characters that close a bracket or a quote. Word processors and phones curl quotes.
fn closers(opener: char) -> &'static str {
    match opener {
        '[' => "]",
        '"' => "\"",
        '\'' => "'",
        '“' | '”' | '„' => "”“\"",
        '‘' | '’' => "’‘'",
        _ => "",
    }
}

fn enclosed_length(text: &str, closers: &str) -> Option<usize> {
    let mut symbols = text.char_indices().skip(1).peekable();
    while let Some((at, symbol)) = symbols.next() {
        if closers.contains(symbol) && symbols.next_if(|next| next.1 == symbol).is_none() {
            return Some(at + symbol.len_utf8());
        }
    }
    None
}

fn continues_word(symbol: char) -> bool {
    // Accents can be typed as characters of their own, after their letter.
    symbol.is_alphanumeric() || matches!(symbol, '_' | '.' | '\u{300}'..='\u{36f}')
}

fn number_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let digits_end = |from: usize| {
        let digits = bytes.iter().skip(from).take_while(|b| b.is_ascii_digit());
        from + digits.count()
    };
    let mut end = digits_end(0);
    if bytes.get(end) == Some(&b'.') {
        end = digits_end(end + 1);
    }
    if matches!(&text[..end], "" | ".") {
        return None;
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let exponent = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if digits_end(exponent) > exponent {
            end = digits_end(exponent);
        }
    }
    Some(end)
}
