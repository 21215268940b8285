from django.apps import AppConfig


class RpcConfig(AppConfig):
    name = "reactions.rpc"
    label = "chat_rpc"
