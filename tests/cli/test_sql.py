def test_csv_is_all_that_is_printed(teledepth):
    out = teledepth("sql", "select 1.5::float8 as a, null as b, 'x,y' as c, 7 % 4 as d", "--csv")
    assert out.stdout == 'a,b,c,d\n1.5,,"x,y",3\n'
