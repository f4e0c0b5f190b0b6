use crate::workspace::pasted::{looks_like_python, python2_hint, script_in};

fn script(text: &str) -> String {
    script_in(text).unwrap().text
}

#[test]
fn a_transcript_loses_its_prompts_and_output_but_no_line() {
    let text = "Python 3.12.1\n>>> a = [1]\n>>> for n in a:\n...     print(n)\n...\n1\n...\n>>> a\n[1]\n>>>\n";
    assert_eq!(script(text), "\na = [1]\nfor n in a:\n    print(n)\n\n\n\na\n\n\n");
    assert!(script_in(text).unwrap().is_transcript);
}

#[test]
fn the_prompts_of_ipython_and_idle_are_known() {
    assert_eq!(script("In [1]: if a:\n   ...:     b\n   ...:\nOut[1]: 2"), "if a:\n    b\n\n");
    assert_eq!(script("  >>> def f():\n      pass\n\n  >>> f()\n    1"), "def f():\n    pass\n\nf()\n");
}

#[test]
fn what_the_prompt_refused_becomes_a_comment() {
    let text = ">>> 1 = a\n  File \"<stdin>\", line 1\nSyntaxError: cannot assign to literal\n>>> a = 1";
    assert_eq!(script(text), "# 1 = a\n\n\na = 1");
}

#[test]
fn code_that_is_indented_as_a_whole_is_moved_left() {
    assert_eq!(script("# why?\n    if a:\n        b\n\n    c"), "# why?\nif a:\n    b\n\nc");
    assert!(!script_in("\ta = 1").unwrap().is_transcript);
}

#[test]
fn only_fences_of_python_are_kept() {
    assert_eq!(script("It's odd:\n```python\na = 1\n```\nprints\n```\n1\n```"), "\n\na = 1\n\n\n\n\n");
    assert_eq!(script("```\n  a = 1\n```\n```sh\nls\n```\n~~~\nb = 2"), "\na = 1\n\n\n\n\n\nb = 2");
    assert_eq!(script("```console\n$ python\n>>> a\n1\n```"), "\n\na\n\n");
}

#[test]
fn a_real_script_is_left_alone() {
    let docstring = "def f():\n    '''It's so:\n    >>> f()\n    ```\n    '''\n";
    for text in [docstring, "a = 'x\\\n>>> y'", "    # indented\na = 1", "a = (\n~~~b)", "", "\n\n"] {
        assert_eq!(script_in(text), None, "{text}");
    }
}

#[test]
fn data_does_not_look_like_python() {
    for text in [">>> a", "Why?\n```py\na\n```", "    a = [1]\n    b = a", "# c\nimport os", "class A:\n  pass"] {
        assert!(looks_like_python(text), "{text}");
    }
    for text in ["", "{\"a\": 1,\n>>> b", "a: b = c", "class: x", "import: y", "help: |\n  >>> a\n", "- a = 1", "12"] {
        assert!(!looks_like_python(text), "{text}");
    }
}

#[test]
fn python_2_is_named() {
    for line in ["print x", "if a: print 'x', y", "print\"x\"", "exec code", "raise Bad, 'x'", "except Bad, error:"] {
        assert!(python2_hint(&format!("a = 1\n{line}"), 2).unwrap().contains("Python 2"), "{line}");
    }
    for line in ["print(x", "printer x", "print = (", "raise Bad(1, 2", "print (x) y"] {
        assert_eq!(python2_hint(line, 1), None, "{line}");
    }
    assert_eq!([python2_hint("print x", 0), python2_hint("print x", 2)], [None, None]);
}
