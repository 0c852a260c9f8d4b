import pytest

from tests.excel.host import Excel

# Whether there is a template, the add-in and a server; and whether xlwings should then carry the calls
SET_UPS = {
    "template-server": (True, False, True, False),
    "template-xlwings": (True, True, False, True),
    "add-in-xlwings": (False, True, False, True),
    "add-in-server": (False, True, True, False),
}


@pytest.fixture(params=SET_UPS)
def excel(request, server_home):
    template, add_in, server, through_xlwings = SET_UPS[request.param]
    excel = Excel(template, add_in, server_home if server else None)
    yield excel
    assert not (excel.posts if through_xlwings else excel.xlwings_calls)


one_of_each = pytest.mark.parametrize("excel", ["template-server", "add-in-xlwings"], indirect=True)
with_the_server = pytest.mark.parametrize("excel", ["template-server"], indirect=True)
