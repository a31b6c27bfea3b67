//! Which letters follow which in words. It tells rare windows from common ones, and keys from names.

/// The cost of each letter after another, in half bits from `a` (0) to `z` (25). Counted over an
/// English word list and the words in the names of Python's standard library.
const PAIRS: [&[u8; 26]; 27] = [
    b"pjijonkpjtngjgrjughflmopmr", // a
    b"gllmgpqqhmsfnphmwijmhrqvlr", // b
    b"gqlogpqgjxijoqfosjlhjrqvnw", // c
    b"hnnkdnnpfrskomioujimjpprmv", // d
    b"jnigllmpnurjkgnkoffiomnkot", // e
    b"hpmmhhpqetuippgntikjitquly", // f
    b"hpnoepkihwtimjjoxhhniqpxnr", // g
    b"fpooeprqgwrmmnfoxjljktpxky", // h
    b"jlijjlkrpvqijehltkhhqlsowl", // i
    b"frmoepsriunrqrfnxnloeurxpy", // j
    b"inmmdnmnfupjojlnrmgnmpkxmy", // k
    b"gonkenprfvqhoohnxojkkpqwhv", // l
    b"fjoneprrgwpnjohgxpjnjtrxoy", // m
    b"ioihglfpisnnomjnsohglmqvpt", // n
    b"mljjnmkqlumiifkiugijilkprs", // o
    b"gpnnfoqjiwrhpphiugkikspvly", // p
    b"nopnprsppxvnqorowmlqaupxyy", // q
    b"gnkkenlpgunmklhmwkhjlopwlw", // r
    b"jpjofnpihunllnjjqohfiqnumw", // s
    b"hploeorifvrlnpinwhikkrotls", // t
    b"jjjljmlrjvrhifniwgghrrsrvt", // u
    b"fpnpcprrfxuroqjpxonqosqusy", // v
    b"fnnlgorhfwqloigoxiinpsnrrw", // w
    b"imhmglqngxtmlplftnlfnqpklq", // x
    b"jlikinmpivriihjgwkghonlson", // y
    b"gqoocorqgwtmoqhowpnmosrxlk", // z
    b"ijhijjkkipnkjkkiqigikmkqqr", // the start of a word
];
#[cfg(feature = "scan")]
pub(crate) const WORD_START: usize = 26;

/// The cost in half bits of a letter after another, each counted from 0 for `a`.
#[inline]
pub(crate) const fn cost_after(previous: usize, letter: usize) -> u8 {
    PAIRS[previous][letter] - b'a'
}
