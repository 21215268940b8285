import datetime

from google.protobuf import empty_pb2 as _empty_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class AddReactionRequest(_message.Message):
    __slots__ = ("target_account", "target_path", "target_comment_id", "target_block_id", "target_fragment_start", "target_fragment_end", "emoji", "target_version", "signing_key_name", "capability")
    TARGET_ACCOUNT_FIELD_NUMBER: _ClassVar[int]
    TARGET_PATH_FIELD_NUMBER: _ClassVar[int]
    TARGET_COMMENT_ID_FIELD_NUMBER: _ClassVar[int]
    TARGET_BLOCK_ID_FIELD_NUMBER: _ClassVar[int]
    TARGET_FRAGMENT_START_FIELD_NUMBER: _ClassVar[int]
    TARGET_FRAGMENT_END_FIELD_NUMBER: _ClassVar[int]
    EMOJI_FIELD_NUMBER: _ClassVar[int]
    TARGET_VERSION_FIELD_NUMBER: _ClassVar[int]
    SIGNING_KEY_NAME_FIELD_NUMBER: _ClassVar[int]
    CAPABILITY_FIELD_NUMBER: _ClassVar[int]
    target_account: str
    target_path: str
    target_comment_id: str
    target_block_id: str
    target_fragment_start: int
    target_fragment_end: int
    emoji: str
    target_version: str
    signing_key_name: str
    capability: str
    def __init__(self, target_account: _Optional[str] = ..., target_path: _Optional[str] = ..., target_comment_id: _Optional[str] = ..., target_block_id: _Optional[str] = ..., target_fragment_start: _Optional[int] = ..., target_fragment_end: _Optional[int] = ..., emoji: _Optional[str] = ..., target_version: _Optional[str] = ..., signing_key_name: _Optional[str] = ..., capability: _Optional[str] = ...) -> None: ...

class RemoveReactionRequest(_message.Message):
    __slots__ = ("id", "signing_key_name")
    ID_FIELD_NUMBER: _ClassVar[int]
    SIGNING_KEY_NAME_FIELD_NUMBER: _ClassVar[int]
    id: str
    signing_key_name: str
    def __init__(self, id: _Optional[str] = ..., signing_key_name: _Optional[str] = ...) -> None: ...

class ListReactionsRequest(_message.Message):
    __slots__ = ("target_account", "target_path", "target_comment_id", "target_block_id", "target_fragment_start", "target_fragment_end", "page_size", "page_token")
    TARGET_ACCOUNT_FIELD_NUMBER: _ClassVar[int]
    TARGET_PATH_FIELD_NUMBER: _ClassVar[int]
    TARGET_COMMENT_ID_FIELD_NUMBER: _ClassVar[int]
    TARGET_BLOCK_ID_FIELD_NUMBER: _ClassVar[int]
    TARGET_FRAGMENT_START_FIELD_NUMBER: _ClassVar[int]
    TARGET_FRAGMENT_END_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    target_account: str
    target_path: str
    target_comment_id: str
    target_block_id: str
    target_fragment_start: int
    target_fragment_end: int
    page_size: int
    page_token: str
    def __init__(self, target_account: _Optional[str] = ..., target_path: _Optional[str] = ..., target_comment_id: _Optional[str] = ..., target_block_id: _Optional[str] = ..., target_fragment_start: _Optional[int] = ..., target_fragment_end: _Optional[int] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListReactionsResponse(_message.Message):
    __slots__ = ("reactions", "next_page_token", "emoji_counts")
    class EmojiCountsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    REACTIONS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    EMOJI_COUNTS_FIELD_NUMBER: _ClassVar[int]
    reactions: _containers.RepeatedCompositeFieldContainer[Reaction]
    next_page_token: str
    emoji_counts: _containers.ScalarMap[str, int]
    def __init__(self, reactions: _Optional[_Iterable[_Union[Reaction, _Mapping]]] = ..., next_page_token: _Optional[str] = ..., emoji_counts: _Optional[_Mapping[str, int]] = ...) -> None: ...

class GetReactionAggregatesRequest(_message.Message):
    __slots__ = ("target_account", "target_path", "target_comment_id", "target_block_id", "target_fragment_start", "target_fragment_end")
    TARGET_ACCOUNT_FIELD_NUMBER: _ClassVar[int]
    TARGET_PATH_FIELD_NUMBER: _ClassVar[int]
    TARGET_COMMENT_ID_FIELD_NUMBER: _ClassVar[int]
    TARGET_BLOCK_ID_FIELD_NUMBER: _ClassVar[int]
    TARGET_FRAGMENT_START_FIELD_NUMBER: _ClassVar[int]
    TARGET_FRAGMENT_END_FIELD_NUMBER: _ClassVar[int]
    target_account: str
    target_path: str
    target_comment_id: str
    target_block_id: str
    target_fragment_start: int
    target_fragment_end: int
    def __init__(self, target_account: _Optional[str] = ..., target_path: _Optional[str] = ..., target_comment_id: _Optional[str] = ..., target_block_id: _Optional[str] = ..., target_fragment_start: _Optional[int] = ..., target_fragment_end: _Optional[int] = ...) -> None: ...

class GetReactionAggregatesResponse(_message.Message):
    __slots__ = ("emoji_counts", "total_reactions")
    class EmojiCountsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    EMOJI_COUNTS_FIELD_NUMBER: _ClassVar[int]
    TOTAL_REACTIONS_FIELD_NUMBER: _ClassVar[int]
    emoji_counts: _containers.ScalarMap[str, int]
    total_reactions: int
    def __init__(self, emoji_counts: _Optional[_Mapping[str, int]] = ..., total_reactions: _Optional[int] = ...) -> None: ...

class Reaction(_message.Message):
    __slots__ = ("id", "author", "emoji", "document_target", "comment_target", "block_target", "block_fragment_target", "target_version", "create_time", "version", "visibility")
    ID_FIELD_NUMBER: _ClassVar[int]
    AUTHOR_FIELD_NUMBER: _ClassVar[int]
    EMOJI_FIELD_NUMBER: _ClassVar[int]
    DOCUMENT_TARGET_FIELD_NUMBER: _ClassVar[int]
    COMMENT_TARGET_FIELD_NUMBER: _ClassVar[int]
    BLOCK_TARGET_FIELD_NUMBER: _ClassVar[int]
    BLOCK_FRAGMENT_TARGET_FIELD_NUMBER: _ClassVar[int]
    TARGET_VERSION_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    VISIBILITY_FIELD_NUMBER: _ClassVar[int]
    id: str
    author: str
    emoji: str
    document_target: DocumentTarget
    comment_target: CommentTarget
    block_target: BlockTarget
    block_fragment_target: BlockFragmentTarget
    target_version: str
    create_time: _timestamp_pb2.Timestamp
    version: str
    visibility: str
    def __init__(self, id: _Optional[str] = ..., author: _Optional[str] = ..., emoji: _Optional[str] = ..., document_target: _Optional[_Union[DocumentTarget, _Mapping]] = ..., comment_target: _Optional[_Union[CommentTarget, _Mapping]] = ..., block_target: _Optional[_Union[BlockTarget, _Mapping]] = ..., block_fragment_target: _Optional[_Union[BlockFragmentTarget, _Mapping]] = ..., target_version: _Optional[str] = ..., create_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., version: _Optional[str] = ..., visibility: _Optional[str] = ...) -> None: ...

class DocumentTarget(_message.Message):
    __slots__ = ("account", "path")
    ACCOUNT_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    account: str
    path: str
    def __init__(self, account: _Optional[str] = ..., path: _Optional[str] = ...) -> None: ...

class CommentTarget(_message.Message):
    __slots__ = ("comment_id",)
    COMMENT_ID_FIELD_NUMBER: _ClassVar[int]
    comment_id: str
    def __init__(self, comment_id: _Optional[str] = ...) -> None: ...

class BlockTarget(_message.Message):
    __slots__ = ("account", "path", "block_id")
    ACCOUNT_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    BLOCK_ID_FIELD_NUMBER: _ClassVar[int]
    account: str
    path: str
    block_id: str
    def __init__(self, account: _Optional[str] = ..., path: _Optional[str] = ..., block_id: _Optional[str] = ...) -> None: ...

class BlockFragmentTarget(_message.Message):
    __slots__ = ("account", "path", "block_id", "start", "end")
    ACCOUNT_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    BLOCK_ID_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    account: str
    path: str
    block_id: str
    start: int
    end: int
    def __init__(self, account: _Optional[str] = ..., path: _Optional[str] = ..., block_id: _Optional[str] = ..., start: _Optional[int] = ..., end: _Optional[int] = ...) -> None: ...
