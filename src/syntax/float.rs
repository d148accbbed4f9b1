//! The text of a float, which a literal and `float_of_string` read alike.

/// `float_of_string`.
pub(crate) fn parse_float(text: &[u8]) -> Option<f64> {
    let text: Vec<u8> = text.iter().copied().filter(|&byte| byte != b'_').collect();
    let text = text.trim_ascii_start();
    match split_sign(text) {
        (is_negative, [b'0', b'x' | b'X', digits @ ..]) => {
            let magnitude = parse_hexadecimal(str::from_utf8(digits).ok()?)?;
            Some(if is_negative { -magnitude } else { magnitude })
        }
        _ => str::from_utf8(text).ok()?.parse().ok(),
    }
}

pub(crate) fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

fn parse_hexadecimal(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut exponent = exponent.parse::<i64>().ok()?.saturating_sub(4 * fraction.len() as i64);
    let mut mantissa = 0_u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // A digit that does not fit still decides a tie in the rounding.
            mantissa |= u64::from(digit != 0);
            exponent = exponent.saturating_add(4);
        }
    }
    (whole.len() + fraction.len() > 0).then(|| scale(mantissa as f64, exponent))
}

/// `ldexp`.
pub(crate) fn scale(number: f64, exponent: i64) -> f64 {
    libm::ldexp(number, exponent.clamp(i32::MIN.into(), i32::MAX.into()) as i32)
}
