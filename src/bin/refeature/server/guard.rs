//! Who may ask: the Host and Origin of a request, and its token.

use std::net::{IpAddr, SocketAddr};

use axum::http::{HeaderMap, StatusCode, Uri, header};

use super::problem::Problem;

pub struct Guard {
    address: SocketAddr,
    token: Option<String>,
    names: Vec<String>,
}

/// 128 random bits, in hexadecimal.
pub fn secret() -> std::io::Result<String> {
    let mut bytes = [0; 16];
    getrandom::getrandom(&mut bytes).map_err(|error| std::io::Error::other(format!("no random numbers: {error}")))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

/// It takes as long wherever the two differ.
fn same(given: &str, token: &str) -> bool {
    given.len() == token.len() && given.bytes().zip(token.bytes()).fold(0, |differs, (a, b)| differs | (a ^ b)) == 0
}

impl Guard {
    /// `names` are what the server is called besides `localhost`. If others can reach it, it gets a token.
    pub fn new(address: SocketAddr, token: Option<String>, names: Vec<String>) -> std::io::Result<Self> {
        let private = address.ip().is_loopback() && names.is_empty();
        let token = if token.is_some() || private { token } else { Some(secret()?) };
        Ok(Self { address, token, names })
    }

    /// What to open in a browser.
    pub fn link(&self) -> String {
        let host = match self.names.first() {
            Some(name) => format!("{name}:{}", self.address.port()),
            None if self.address.ip().is_unspecified() => format!("localhost:{}", self.address.port()),
            None => self.address.to_string(),
        };
        format!("http://{host}/{}", self.token.as_ref().map(|token| format!("?token={token}")).unwrap_or_default())
    }

    /// Admits a request. If its token is in its address, it gets the cookie that admits the browser from then on.
    pub fn admit(&self, uri: &Uri, headers: &HeaderMap) -> Result<Option<String>, Problem> {
        let text = |name: &str| headers.get(name).map(|value| value.to_str().unwrap_or_default());
        let forbidden = |why: &str| Err(Problem::new(StatusCode::FORBIDDEN, why));
        let Some(host) = text("host").filter(|host| self.is_ours(host)) else {
            return forbidden("the Host header does not name this server; `--name` adds a name");
        };
        let foreign = |origin: &str| origin.split_once("://").is_none_or(|ends| !ends.1.eq_ignore_ascii_case(host));
        // Browsers send no Origin with a plain GET, but they do say where it comes from.
        let lured = uri.path() != "/" && matches!(text("sec-fetch-site"), Some("cross-site" | "same-site"));
        if text("origin").is_some_and(foreign) || lured {
            return forbidden("the request comes from a page of another site");
        }
        let Some(token) = &self.token else { return Ok(None) };
        // Cookies do not tell ports apart.
        let cookie = format!("refeature-{}=", self.address.port());
        let in_query = uri.query().into_iter().flat_map(|query| query.split('&'));
        if in_query.filter_map(|pair| pair.strip_prefix("token=")).any(|given| same(given, token)) {
            return Ok(Some(format!("{cookie}{token}; HttpOnly; SameSite=Lax; Path=/")));
        }
        let cookies = text(header::COOKIE.as_str()).into_iter().flat_map(|all| all.split(';'));
        let bearer = text("authorization").and_then(|value| value.strip_prefix("Bearer "));
        match cookies.filter_map(|pair| pair.trim().strip_prefix(&cookie)).chain(bearer).any(|given| same(given, token))
        {
            true => Ok(None),
            false => {
                Err(Problem::new(StatusCode::UNAUTHORIZED, "it needs the token: open the address that it printed"))
            }
        }
    }

    /// Another site can point its own name at this machine, but cannot make a browser send a number as its Host.
    /// Any port will do, since a tunnel changes it.
    fn is_ours(&self, host: &str) -> bool {
        let name = host.rsplit_once(':').filter(|ends| ends.1.parse::<u16>().is_ok()).map_or(host, |ends| ends.0);
        match name.trim_start_matches('[').trim_end_matches(']').parse::<IpAddr>() {
            Ok(number) => number.is_loopback() || !self.address.ip().is_loopback(),
            Err(_) => {
                self.names.iter().map(String::as_str).chain(["localhost"]).any(|ours| ours.eq_ignore_ascii_case(name))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn status(guard: &Guard, target: &str, host: &str) -> u16 {
        let headers = HeaderMap::from_iter([(header::HOST, host.parse().unwrap())]);
        guard.admit(&target.parse().unwrap(), &headers).map_or_else(|problem| problem.status.as_u16(), |_| 200)
    }

    #[test]
    fn a_server_that_others_can_reach_makes_a_token() {
        for (address, names) in [("0.0.0.0:80", vec![]), ("127.0.0.1:80", vec!["shop.example".to_owned()])] {
            let guard = Guard::new(address.parse().unwrap(), None, names).unwrap();
            let token = guard.link().split_once("?token=").unwrap().1.to_owned();
            assert_eq!((token.len(), status(&guard, "/", "localhost")), (32, 401));
            assert_eq!(status(&guard, &format!("/?token={token}"), "[::1]:80"), 200);
            assert_eq!(status(&guard, &format!("/?token={token}"), "other.example"), 403);
        }
    }

    #[test]
    fn other_addresses_are_hosts_only_beyond_loopback() {
        for (address, wanted) in [("127.0.0.1:80", 403), ("0.0.0.0:80", 200)] {
            let guard = Guard::new(address.parse().unwrap(), Some("t".to_owned()), Vec::new()).unwrap();
            assert_eq!(status(&guard, "/?token=t", "192.0.2.7:80"), wanted);
        }
    }
}
