//! Keeps passwords out of messages and manifests.

/// `text` without the password that it may hold, as a URL or as `key=value` pairs.
pub fn redact(text: &str) -> String {
    let mut text = text.to_string();
    if let Some(at) = text.to_ascii_lowercase().find("password") {
        text.replace_range(at.., "password=***");
    }
    let user = text.find("://").map_or(0, |scheme| scheme + 3);
    if let (Some(colon), Some(at)) = (text[user..].find(':'), text.rfind('@'))
        && user + colon < at
    {
        text.replace_range(user + colon + 1..at, "***");
    } else if let Some(colon) = text[user..].find(':').filter(|_| text.ends_with("***")) {
        // The cut above may have fallen inside the URL's own password.
        text.replace_range(user + colon + 1.., "***");
    }
    text
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_spelling_of_a_password_survives() {
        for text in [
            "postgres://me:secret@host/db",
            "postgres://me:se@cr:et/secret@host/db",
            "postgres://me:secretpassword1@host/db",
            "--db=postgresql://host/db?user=me&password=secret",
            "host=h password = 'a secret' user=me",
        ] {
            assert!(!super::redact(text).contains("secret"), "{}", super::redact(text));
        }
        assert_eq!(super::redact("postgres://me@host:5432/db"), "postgres://me@host:5432/db");
    }
}
