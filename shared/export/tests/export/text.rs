use billet_export::{Cell, write_csv};

#[test]
fn csv_keeps_text_as_text_and_numbers_as_numbers() {
    let row = vec!["=1+1".into(), " @x".into(), "-2".into(), Cell::from(-2.5), "a,\"b\"\nc".into(), Cell::Empty];
    let csv = String::from_utf8(write_csv(&["a", "b", "c", "d", "e", "f"], [row])).unwrap();
    assert_eq!(csv, "a,b,c,d,e,f\r\n'=1+1,' @x,'-2,-2.5,\"a,\"\"b\"\"\nc\",\r\n");
}
