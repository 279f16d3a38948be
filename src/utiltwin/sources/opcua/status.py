"""OPC UA status codes in plain words."""

from pathlib import Path

from asyncua.ua.status_codes import get_name_and_doc
from asyncua.ua.uaerrors._base import UaError, UaStatusCodeError

from utiltwin.sources.opcua.settings import OpcUaSettings

_CODE_BITS = 0xFFFF_0000
_POINT_FAULTS = {
    "BadNodeIdUnknown": 'the server has no such node. "utiltwin probe" lists those it has',
    "BadNodeIdInvalid": "the node was removed, or the server has no ids of this form",
    "BadAttributeIdInvalid": "the node is not a variable",
    "BadTypeMismatch": 'the value is not a number or a truth value; for an array, give an "index"',
    "BadIndexRangeNoData": 'the value is not an array, or has no element at this "index"',
    "BadNoData": "the node has no value",
}
_SIGN_IN_FAULTS = ("BadUserAccessDenied", "BadIdentityTokenRejected", "BadIdentityTokenInvalid")


def describe_status(code: int) -> str:
    name, meaning = get_name_and_doc(code & _CODE_BITS)
    return f"{_POINT_FAULTS.get(name) or meaning[:1].lower() + meaning[1:].rstrip('.')} ({name})"


def describe_failure(error: UaError, settings: OpcUaSettings, our_certificate: Path | None) -> str:
    """Why a server would not have us, and what to do about it."""
    server = settings.endpoint
    name = get_name_and_doc(error.code)[0] if isinstance(error, UaStatusCodeError) else ""
    if name in _SIGN_IN_FAULTS:
        remedy = 'Check "user" and "password"' if settings.user else 'It needs a "user" and "password"'
        return f"{server} refuses access ({name}). {remedy}"
    if our_certificate and (name.startswith("BadCertificate") or name == "BadSecurityChecksFailed"):
        return f"{server} does not accept our certificate ({name}). Add {our_certificate} to those that it trusts"
    if name.startswith("BadSecurity") or "No matching endpoints" in str(error):
        return f'{server} does not offer "security: {settings.security.policy}". Name a policy such as Basic256Sha256'
    return f"{server}: {describe_status(error.code) if isinstance(error, UaStatusCodeError) else error}"
