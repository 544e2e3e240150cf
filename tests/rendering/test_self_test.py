"""Every back end that draws flames passes the test flame, and that test sees a wrong weight."""

from gpu_ifs.rendering import self_test


def test_the_test_flame_is_passed(flame_device):
    assert self_test.find_fault(flame_device, "flame") is None


def test_a_flame_that_is_slightly_off_fails(flame_device, monkeypatch):
    wrong = self_test._FLAME.replace("= 0.5\nvar", "= 0.45\nvar").replace("= 0.1\n", "= 0.15\n")
    monkeypatch.setattr(self_test, "_FLAME", wrong)
    assert "wrong pixels" in self_test.find_fault(flame_device, "flame")
